/* What the solver and the tables for tilted elements must agree on. */
#ifndef FEP3M_TILTED_KERNEL_H
#define FEP3M_TILTED_KERNEL_H

#include "shared/basis.h"
#include "shared/response.h"
#include "shared/shape.h"

#include <math.h>

/* The axes of the response r_a r_b / r^3. */
typedef struct {
    int a, b;
} Strain;

static inline Strain strain_of(Response response) {
    static const Strain strains[RESPONSE_COUNT] = {
        [RESPONSE_XX] = {0, 0}, [RESPONSE_YY] = {1, 1}, [RESPONSE_ZZ] = {2, 2},
        [RESPONSE_XY] = {0, 1}, [RESPONSE_XZ] = {0, 2}, [RESPONSE_YZ] = {1, 2}};
    return strains[response];
}

static inline double edge_length(const Shape *shape, int axis) {
    return hypot(shape->edge[0][axis], hypot(shape->edge[1][axis], shape->edge[2][axis]));
}

static inline double narrowest_width(const Shape *shape) {
    return fmin(shape_width(shape, 0), fmin(shape_width(shape, 1), shape_width(shape, 2)));
}

/* As late as the tolerance allows across the near field. */
static inline double latest_start_time(const Shape *shape, int reach, double tolerance) {
    return pow(reach * narrowest_width(shape), 2) / (4 * log(0.3 / tolerance));
}

/* Beyond this the smooth kernel, exp(-start_time k^2) / k^2, is left out. */
static inline double highest_wave_number(double start_time, double tolerance) {
    return sqrt(log(100 / tolerance) / start_time);
}

/* At how many positive gaps along an axis the tables sample the kernel. That can be coarser than
 * the solver's waves, whose errors add up in step at a gap of 0. */
static inline int sample_points(const Shape *shape, int axis, int reach, double start_time,
                                double tolerance) {
    return 1 + (int)ceil(0.5 * (reach + 1) * highest_wave_number(start_time, 30 * tolerance) *
                         edge_length(shape, axis));
}

/* With theta within pi of zero, theta + 2 pi n is within `phase` of zero for no larger |n|. */
static inline int aliases_up_to(double phase) {
    return (int)lround(phase / (2 * M_PI));
}

static inline double cas(double angle) {
    return cos(angle) + sin(angle);
}

/* The Legendre coefficients of cas(phase x), interpolated on the element that is centred on 0. */
static inline void plane_wave_moments(const Basis *basis, double phase, double moment[MAX_NODES]) {
    for (int degree = 0; degree < MAX_NODES; degree++)
        moment[degree] = 0;
    for (int i = 0; i <= basis->order; i++) {
        const double value = cas(phase * (basis->node[i] - 0.5));
        for (int degree = 0; degree <= basis->order; degree++)
            moment[degree] += basis->legendre[degree][i] * value;
    }
}

#endif
