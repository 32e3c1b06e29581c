/* Open axes: how much padding they need, and the constant that turns the padded mesh's potential
 * into that of solve/poisson.h's conventions. */
#ifndef FEP3M_OPEN_H
#define FEP3M_OPEN_H

#include "solve/iterative/laplacian.h"
#include "solve/poisson.h"

typedef struct {
    int axes; /* how many have an open end */
    Padding padding[3];
    /* Per unit of net charge: the constant, and minus its derivative by the logarithm of each of
     * the box's lengths. */
    double offset, strain[3];
} OpenEnds;

static inline int open_sides(const MeshAxis *axis) {
    return (axis->end[0] == END_OPEN) + (axis->end[1] == END_OPEN);
}

/* Fits the padding, for shapes near this one. Not collective. */
fep3m_code open_ends_fit(OpenEnds *open, const PoissonSpec *spec, const Shape *shape,
                         Status *status);

/* Sets the constants, for a mesh without Dirichlet walls. */
void open_ends_shape(OpenEnds *open, const Mesh *mesh, const Shape *shape);

#endif
