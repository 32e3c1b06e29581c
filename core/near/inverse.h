/* Inverse powers of the distance, from the hardware's estimate of 1 / sqrt where there is one. */
#ifndef FEP3M_INVERSE_H
#define FEP3M_INVERSE_H

#include "shared/cells.h"
#include "shared/reals_math.h"

/* From the estimate, which has 12 bits or more, to 1 / r over `inverse_scale`. `least_r2` is added
 * to squared distances, so that the estimate is finite and no later product is denormal. */
#ifdef SINGLE
static const double inverse_scale = 0.5;
static const Real least_r2 = 1e-10F;

/* One Newton step. */
INLINE Reals scaled_inverse(Reals r2) {
    const Reals y = rough_inverse(r2);
    return y * (3 - r2 * y * y);
}
#else
static const double inverse_scale = 1;
static const Real least_r2 = 1e-30;

/* By the series for (1 - e)^(-1/2). */
INLINE Reals scaled_inverse(Reals r2) {
    const Reals y = rough_inverse(r2), e = 1 - r2 * y * y;
    return y + y * e * (0.5 + 0.375 * e + e * e * (0.3125 + 0.2734375 * e));
}
#endif

/* The factor that a sum of such inverses, or of their cubes, lacks. */
INLINE double scale_of_sum(int sum) {
    return sum == SUM_POTENTIAL ? inverse_scale : inverse_scale * inverse_scale * inverse_scale;
}

#endif
