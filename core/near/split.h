/* erf(g r) / r in a form that vectors can evaluate. With y = (g^2 r^2 + SPLIT_OFFSET)^(-1/2), the
 * potential is g y times a Chebyshev series in y, and the radial part (g y)^3 times another. */
#ifndef FEP3M_NEAR_SPLIT_H
#define FEP3M_NEAR_SPLIT_H

#include "shared/coulomb.h"

enum {
    SPLIT_TERMS = 28,
    SPLIT_OFFSET = 12,
    SPLIT_RANGE = 36 /* in (g r)^2; beyond it the kernel is 1 / r to rounding */
};

typedef struct {
    Coulomb kernel;       /* in the core's unit */
    double middle, scale; /* the series' variable is (y - middle) scale */
    double potential[SPLIT_TERMS], radial[SPLIT_TERMS];
} SplitKernel;

/* Fills in all but the kernel, on which the rest does not depend. */
void split_kernel_fit(SplitKernel *split);

#endif
