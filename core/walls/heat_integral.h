/* The harmonic potential of any data, as the time integral of the heat that flows in from the
 * faces (docs/walls.md, "Method"). */
#ifndef FEP3M_HEAT_INTEGRAL_H
#define FEP3M_HEAT_INTEGRAL_H

#include "walls/smoothing.h"

/* Kept apart because it is large, and most boxes do without. */
typedef struct {
    Series face[6];
    Smoothing smoothing[3];
    SeriesFitter fitter;
} WallFunctions;

typedef struct {
    HeatLine line[3];
    double value[6];                /* the constant data of each face */
    const WallFunctions *functions; /* null if no face has one */
    double margin;                  /* the least distance from a wall */
    double decay_rate;              /* of the slowest mode; 0 unless the box confines */
} HeatIntegral;

/* `functions` may be null; its faces have been fitted. */
void heat_integral_set(HeatIntegral *integral, const fep3m_box *box, const double value[6],
                       WallFunctions *functions);

/* Where the time rule ends, for points within `reach` of the box's origin. */
int heat_integral_last_node(const HeatIntegral *integral, double reach);

/* `s` is measured from the box's origin. */
Harmonic heat_integral_at(const HeatIntegral *integral, const double s[3]);

/* For each potential wall, the potential at `s` when that wall is at 1 and all other data are 0.
 * There must be such a wall. */
void heat_integral_unit_potentials(const HeatIntegral *integral, const double s[3],
                                   double unit_potential[6]);

#endif
