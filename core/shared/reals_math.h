/* Elementary functions of shared/reals.h's vectors, from the hardware's instructions where it has
 * them. */
#ifndef FEP3M_REALS_MATH_H
#define FEP3M_REALS_MATH_H

#include "shared/reals.h"

#include <math.h>

#if defined(__SSE2__)
#include <immintrin.h>
#elif defined(__aarch64__) && defined(__ARM_NEON)
#include <arm_neon.h>
#define HAS_NEON
#endif

#ifdef SINGLE
#define BY_PRECISION(name) name##_ps
#define NEON(name) v##name##q_f32
#else
#define BY_PRECISION(name) name##_pd
#define NEON(name) v##name##q_f64
#endif

INLINE Reals reals_choose(RealMask mask, Reals if_set, Reals otherwise) {
    return (Reals)((mask & (RealMask)if_set) | (~mask & (RealMask)otherwise));
}

/* rough_inverse is 1 / sqrt, to 12 bits or more. */
#if VECTOR_BYTES == 64 && defined(__AVX512F__)
#define INTRINSIC(name) BY_PRECISION(_mm512_##name)
#define rough_inverse INTRINSIC(rsqrt14)
#elif VECTOR_BYTES == 32
#define INTRINSIC(name) BY_PRECISION(_mm256_##name)
#ifdef SINGLE
#define rough_inverse _mm256_rsqrt_ps
#else
#define rough_inverse(v) _mm256_cvtps_pd(_mm_rsqrt_ps(_mm256_cvtpd_ps(v)))
#endif
#elif VECTOR_BYTES == 16 && defined(__SSE2__)
#define INTRINSIC(name) BY_PRECISION(_mm_##name)
#ifdef SINGLE
#define rough_inverse _mm_rsqrt_ps
#else
#define rough_inverse(v) _mm_cvtps_pd(_mm_rsqrt_ps(_mm_cvtpd_ps(v)))
#endif
#endif

#ifdef INTRINSIC
#define reals_min INTRINSIC(min)
#define reals_max INTRINSIC(max)
#define reals_root INTRINSIC(sqrt)
#elif defined(HAS_NEON)
/* Like the other forms, these pass over a first argument that is not a number. */
#define reals_min NEON(minnm)
#define reals_max NEON(maxnm)
#define reals_root NEON(sqrt)

/* NEON's estimate has 8 bits, which a Newton step doubles. */
INLINE Reals rough_inverse(Reals v) {
    const Reals y = NEON(rsqrte)(v);
    return y * NEON(rsqrts)(v, y * y);
}
#else
INLINE Reals reals_min(Reals a, Reals b) {
    return reals_choose(a < b, a, b);
}

INLINE Reals reals_max(Reals a, Reals b) {
    return reals_choose(a > b, a, b);
}

INLINE Reals reals_root(Reals v) {
    for (int lane = 0; lane < LANES; lane++)
        v[lane] = (Real)sqrt(v[lane]);
    return v;
}

INLINE Reals rough_inverse(Reals v) {
    return 1 / reals_root(v);
}
#endif

/* A 512-bit division takes as long as a whole pair. */
INLINE Reals reals_over(Real numerator, Reals v) {
#if defined(SINGLE) && VECTOR_BYTES == 64 && defined(__AVX512F__)
    const Reals y = _mm512_rcp14_ps(v);
    return numerator * y * (2 - v * y);
#else
    return numerator / v;
#endif
}

INLINE Reals reals_over_root(Real numerator, Reals v) {
#if defined(SINGLE) && VECTOR_BYTES == 64 && defined(__AVX512F__)
    const Reals y = rough_inverse(v);
    return numerator / 2 * y * (3 - v * y * y);
#else
    return numerator / reals_root(v);
#endif
}

/* 2^x for x <= 0, but no less than a tiny power that keeps products from becoming denormal. */
INLINE Reals reals_exp2(Reals x) {
#ifdef SINGLE
    enum { MANTISSA = 23, DEGREE = 6, LEAST = -100 };
    typedef uint32_t Bits __attribute__((vector_size(VECTOR_BYTES)));
#else
    enum { MANTISSA = 52, DEGREE = 12, LEAST = -800 };
    typedef uint64_t Bits __attribute__((vector_size(VECTOR_BYTES)));
#endif
    const Real rounder = (Real)(3ULL << (MANTISSA - 1));
    x = reals_max(x, reals_all(LEAST));
    const Reals whole = x + rounder, fraction = x - (whole - rounder);
    double taylor[DEGREE + 1] = {1};
    UNROLL for (int n = 1; n <= DEGREE; n++) taylor[n] = taylor[n - 1] * M_LN2 / n;
    Reals sum = reals_all((Real)taylor[DEGREE]);
    UNROLL for (int n = DEGREE - 1; n >= 0; n--) sum = sum * fraction + (Real)taylor[n];
    return (Reals)((Bits)sum + ((Bits)whole << MANTISSA));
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

/* Bit l is set if lane l of the mask is. */
INLINE unsigned reals_mask_bits(RealMask mask) {
#if VECTOR_BYTES == 64 && defined(__AVX512F__) && defined(SINGLE)
    return _mm512_movepi32_mask((__m512i)mask);
#elif VECTOR_BYTES < 64 && defined(INTRINSIC)
    return INTRINSIC(movemask)((Reals)mask);
#elif defined(HAS_NEON) && defined(SINGLE)
    return vaddvq_u32((uint32x4_t)mask & (uint32x4_t){1, 2, 4, 8});
#else
    unsigned bits = 0;
    UNROLL for (int lane = 0; lane < LANES; lane++) bits |= (unsigned)(mask[lane] & 1) << lane;
    return bits;
#endif
}

INLINE RealMask reals_lane_numbers(void) {
    RealMask numbers;
    UNROLL for (int lane = 0; lane < LANES; lane++) numbers[lane] = lane;
    return numbers;
}

#endif
