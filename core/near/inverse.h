/* Inverse powers of the distance, from the hardware's estimate of 1 / sqrt where there is one. */
#ifndef FEP3M_INVERSE_H
#define FEP3M_INVERSE_H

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
#define reals_max BY_PRECISION(_mm512_max)
#define rough_inverse BY_PRECISION(_mm512_rsqrt14)
#elif VECTOR_BYTES == 32
#define reals_max BY_PRECISION(_mm256_max)
#ifdef SINGLE
#define rough_inverse _mm256_rsqrt_ps
#else
#define rough_inverse(v) _mm256_cvtps_pd(_mm_rsqrt_ps(_mm256_cvtpd_ps(v)))
#endif
#elif VECTOR_BYTES == 16 && defined(__SSE2__)
#define reals_max BY_PRECISION(_mm_max)
#ifdef SINGLE
#define rough_inverse _mm_rsqrt_ps
#else
#define rough_inverse(v) _mm_cvtps_pd(_mm_rsqrt_ps(_mm_cvtpd_ps(v)))
#endif
#else
INLINE Reals reals_max(Reals a, Reals b) {
    return reals_where(a > b, a) + reals_where(a <= b, b);
}

INLINE Reals rough_inverse(Reals v) {
    for (int lane = 0; lane < LANES; lane++)
        v[lane] = 1 / sqrtf((float)v[lane]);
    return v;
}
#endif

/* From the estimate, which has 12 bits or more, to one power of the distance: in single precision,
 * where no potentials are made, it is the inverse cube. The cube lacks the factor `cube_scale`. */
#ifdef SINGLE
static const double cube_scale = 1.5;

/* A Newton step for the cube itself is shorter than cubing a refined root. */
INLINE Reals inverse_power(Reals r2) {
    const Reals y = rough_inverse(r2), y2 = y * y;
    return y2 * y * (5.0F / 3 - r2 * y2);
}

INLINE Reals cube_of(Reals power) {
    return power;
}
#else
static const double cube_scale = 1;

/* By the series for (1 - e)^(-1/2). */
INLINE Reals inverse_power(Reals r2) {
    const Reals y = rough_inverse(r2), e = 1 - r2 * y * y;
    return y + y * e * (0.5 + 0.375 * e + e * e * (0.3125 + 0.2734375 * e));
}

INLINE Reals cube_of(Reals power) {
    return power * power * power;
}
#endif

#endif
