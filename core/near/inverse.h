/* Inverse powers of the distance, from the hardware's estimate of 1 / sqrt where there is one. */
#ifndef FEP3M_INVERSE_H
#define FEP3M_INVERSE_H

#include "shared/cells.h"
#include "shared/reals.h"

#include <math.h>

#ifdef __SSE2__
#include <immintrin.h>
#endif

#ifdef SINGLE
#define BY_PRECISION(name) name##_ps
#else
#define BY_PRECISION(name) name##_pd
#endif

#if VECTOR_BYTES == 64 && defined(__AVX512F__)
#define reals_min BY_PRECISION(_mm512_min)
#define rough_inverse BY_PRECISION(_mm512_rsqrt14)
#elif VECTOR_BYTES == 32
#define reals_min BY_PRECISION(_mm256_min)
#ifdef SINGLE
#define rough_inverse _mm256_rsqrt_ps
#else
#define rough_inverse(v) _mm256_cvtps_pd(_mm_rsqrt_ps(_mm256_cvtpd_ps(v)))
#endif
#elif VECTOR_BYTES == 16 && defined(__SSE2__)
#define reals_min BY_PRECISION(_mm_min)
#ifdef SINGLE
#define rough_inverse _mm_rsqrt_ps
#else
#define rough_inverse(v) _mm_cvtps_pd(_mm_rsqrt_ps(_mm_cvtpd_ps(v)))
#endif
#else
INLINE Reals reals_min(Reals a, Reals b) {
    return reals_where(a < b, a) + reals_where(a >= b, b);
}

INLINE Reals rough_inverse(Reals v) {
    for (int lane = 0; lane < LANES; lane++)
        v[lane] = 1 / sqrtf((float)v[lane]);
    return v;
}
#endif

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

INLINE Real reals_total(Reals v) {
    typedef Real Quarter __attribute__((vector_size(16)));
    Quarter part[VECTOR_BYTES / 16];
    memcpy(part, &v, sizeof v);
    UNROLL for (int k = 1; k < VECTOR_BYTES / 16; k++) part[0] += part[k];
    return sizeof(Real) == sizeof(float) ? (part[0][0] + part[0][16 / sizeof(Real) - 2]) +
                                               (part[0][1] + part[0][16 / sizeof(Real) - 1])
                                         : part[0][0] + part[0][1];
}

#endif
