/* The harmonic potential of any data, as the time integral of the heat that flows in from the
 * faces (docs/walls.md, "Method"). */
#ifndef FEP3M_FLOW_H
#define FEP3M_FLOW_H

#include "walls/blur.h"

/* Kept apart because it is large, and most boxes do without. */
typedef struct {
    Pattern face[6];
    Blur blur[3];
    PatternFitter fitter;
} Patterns;

typedef struct {
    Rod rod[3];
    double value[6];          /* the constant data of each face */
    const Patterns *patterns; /* null if no face has one */
    double margin;            /* the least distance from a wall */
    double decay_rate;        /* of the slowest mode; 0 unless the box confines */
} Flow;

/* `patterns` may be null; its faces have been fitted. */
void flow_set(Flow *flow, const fep3m_box *box, const double value[6], Patterns *patterns);

/* Where the time rule ends, for points within `reach` of the box's origin. */
int flow_last_node(const Flow *flow, double reach);

/* `s` is measured from the box's origin. */
Harmonic flow_at(const Flow *flow, const double s[3]);

/* For each potential wall, the potential at `s` when that wall is at 1 and all other data are 0.
 * There must be such a wall. */
void flow_shares(const Flow *flow, const double s[3], double share[6]);

#endif
