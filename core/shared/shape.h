/* The shape of an element, in the length unit that gives it unit volume. */
#ifndef FEP3M_SHAPE_H
#define FEP3M_SHAPE_H

#include <stdbool.h>

/* A point at the local coordinates s in [0, 1]^3 lies at x[a] = sum_i edge[a][i] s[i]. The matrix
 * is upper triangular, and s[i] = sum_a inverse[i][a] x[a]. Only periodic axes are tilted against
 * one another. */
typedef struct {
    double edge[3][3], inverse[3][3];
    bool tilted;
} Shape;

static inline double dot_product(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* From edges in any length unit; returns the new unit, the cube root of the volume. */
double shape_init(Shape *shape, const double edge[3][3]);

/* The same elements with their tilts left out. */
Shape shape_untilted(const Shape *shape);

/* The largest component of the strain that takes one shape to another. */
double shape_strain(const Shape *from, const Shape *to);

/* The distance between the two faces across an axis. */
double shape_width(const Shape *shape, int axis);

#endif
