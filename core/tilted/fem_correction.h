/* What the finite element Green's function has in excess of the smooth kernel, for one wave
 * (docs/tilted-cells.md, "Iterative solvers"). Modes carry phases as in tilted/blocks.h. */
#ifndef FEP3M_TILTED_FEM_CORRECTION_H
#define FEP3M_TILTED_FEM_CORRECTION_H

#include "tables/tables.h"
#include "tilted/multiplier.h"

/* The Bloch waves of one axis for one theta. In their basis the mass is 1, the stiffness is
 * diagonal, and the integral of phi phi' is i times `slope`. */
typedef struct {
    double theta;
    Bloch bloch;
    double slope[MAX_ORDER][MAX_ORDER];
} Bands;

/* For theta from -pi to pi. */
void bands_solve(const Basis *basis, double theta, Bands *bands);

typedef struct {
    const TableSpec *spec;
    Multiplier smooth;
    const Bands *bands[3];
    int unknowns, aliases;
    double *matrix; /* [unknown][unknown] */
    /* [unknown, then alias][mode]: the solution for each mode's load, then the moments of the plane
     * waves; and both after the operator of a response. */
    double *solution, *weighted;
    double *crossed[3]; /* the solution after the slopes along xy, xz and yz; [unknown][mode] */
    double *phase;      /* [alias][axis] */
    double *value;      /* [mode][mode]; only the upper triangle counts */
} FemCorrection;

double fem_correction_bytes(const TableSpec *spec);
void fem_correction_init(FemCorrection *correction, const TableSpec *spec);
bool fem_correction_shape(FemCorrection *correction, const Shape *shape, double start_time);

/* Takes a wave, which must not be the constant. */
void fem_correction_solve(FemCorrection *correction, const Bands *x, const Bands *y,
                          const Bands *z);

/* Sets `value` for the wave in hand. */
void fem_correction_respond(FemCorrection *correction, Response response);

#endif
