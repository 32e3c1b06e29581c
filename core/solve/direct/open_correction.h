/* What makes the direct solver's rings stand for open space (docs/boundaries.md, "Method").
 *
 * Until the heat kernel has spread round a ring, the ring is as good as the infinite line. After
 * that time only the lowest band is left, and there the ring's kernel is replaced by the line's
 * Gaussian, cut off smoothly beyond the separations that charges can have. */
#ifndef FEP3M_OPEN_CORRECTION_H
#define FEP3M_OPEN_CORRECTION_H

#include "shared/response.h"
#include "shared/shape.h"
#include "solve/direct/waves.h"

typedef struct {
    const Mesh *mesh;
    const Waves *waves; /* of the three axes */
    int terms;
    double start, *time, *weight; /* in units of `edge` squared */
    double edge;                  /* of the elements along the open axes, and the longest */
    double closed_period;         /* the length of a wire's period */
    double *factor[3][2];         /* [axis][strained][term][wave], on unit elements */
    double *gain[3];              /* exp(-t lambda) of the lowest band at the correction's start */
} OpenCorrection;

/* The empty elements that a ring needs, for a tolerance as in PoissonSpec. */
int open_correction_padding(double tolerance);

bool open_correction_init(OpenCorrection *correction, const Mesh *mesh, const Waves *waves,
                          double tolerance, Arena *arena);
void open_correction_shape(OpenCorrection *correction, const Shape *shape);

/* Adds to the multipliers of the lowest band, for the row of waves (y, z). */
void open_correction_add_row(const OpenCorrection *correction, Response response, int y, int z,
                             double *extra);

#endif
