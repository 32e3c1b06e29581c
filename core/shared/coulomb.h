/* The kernel of the sums: all of 1 / r, or Ewald's long-range part of it, erf(g r) / r. The latter
 * is the heat kernel integrated from the time 1 / (4 g^2) on (docs/method.md, "The kernel"). */
#ifndef FEP3M_COULOMB_H
#define FEP3M_COULOMB_H

#include <math.h>
#include <stdbool.h>

typedef struct {
    double g; /* 0 stands for 1 / r */
} Coulomb;

/* A potential between unit charges, and minus its derivative over r. */
typedef struct {
    double potential, radial;
} PairTerm;

static inline bool coulomb_is_split(Coulomb kernel) {
    return kernel.g > 0;
}

/* The same kernel, with lengths in multiples of `unit`. */
static inline Coulomb coulomb_in_unit(Coulomb kernel, double unit) {
    return (Coulomb){kernel.g * unit};
}

static inline Coulomb coulomb_from_time(double start_time) {
    return (Coulomb){0.5 / sqrt(start_time)};
}

static inline double coulomb_start_time(Coulomb kernel) {
    return coulomb_is_split(kernel) ? 0.25 / (kernel.g * kernel.g) : 0;
}

/* What a split kernel leaves of 1 / r, at the squared distance r2. */
static inline PairTerm coulomb_remainder(Coulomb kernel, double r2) {
    const double r = sqrt(r2), x = kernel.g * r, potential = erfc(x) / r;
    return (PairTerm){potential, (potential + M_2_SQRTPI * kernel.g * exp(-x * x)) / r2};
}

/* A split kernel is finite at zero, near which its radial part comes from the series. */
static inline PairTerm coulomb_term(Coulomb kernel, double r2) {
    const double r = sqrt(r2), u = kernel.g * kernel.g * r2, peak = M_2_SQRTPI * kernel.g;
    if (!coulomb_is_split(kernel))
        return (PairTerm){1 / r, 1 / (r * r2)};
    const double potential = u > 1e-30 ? erf(kernel.g * r) / r : peak;
    if (u > 0.02)
        return (PairTerm){potential, (potential - peak * exp(-u)) / r2};
    double series = 0;
    for (int n = 6; n >= 0; n--)
        series = 2.0 / (2 * n + 3) - u * series / (n + 1);
    return (PairTerm){potential, peak * kernel.g * kernel.g * series};
}

#endif
