/* The pair kernel in double precision. */
#include "shared/vector.h"

#include <math.h>

#ifdef __SSE2__
#include <immintrin.h>
#endif

typedef double Real;
typedef Doubles Reals;

#if VECTOR_BYTES == 64 && defined(__AVX512F__)
#define reals_max _mm512_max_pd

/* The estimate has 14 bits, and each Newton step doubles them. */
INLINE Reals reals_rsqrt(Reals v) {
    Reals y = _mm512_rsqrt14_pd(v);
    y += 0.5 * y * (1 - v * y * y);
    return y + 0.5 * y * (1 - v * y * y);
}
#elif VECTOR_BYTES == 32
#define reals_max _mm256_max_pd

/* The estimate has 12 bits; the series for (1 - e)^(-1/2) supplies the rest. */
INLINE Reals reals_rsqrt(Reals v) {
    const Reals y = _mm256_cvtps_pd(_mm_rsqrt_ps(_mm256_cvtpd_ps(v)));
    const Reals e = 1 - v * y * y;
    return y + y * e * (0.5 + 0.375 * e + e * e * (0.3125 + 0.2734375 * e));
}
#elif VECTOR_BYTES == 16 && defined(__SSE2__)
#define reals_max _mm_max_pd
#define reals_rsqrt(v) (1 / (Reals)_mm_sqrt_pd(v))
#else
INLINE Reals reals_max(Reals a, Reals b) {
    for (int lane = 0; lane < DOUBLE_LANES; lane++)
        a[lane] = a[lane] > b[lane] ? a[lane] : b[lane];
    return a;
}

INLINE Reals reals_rsqrt(Reals v) {
    for (int lane = 0; lane < DOUBLE_LANES; lane++)
        v[lane] = 1 / sqrt(v[lane]);
    return v;
}
#endif

static const double cube_scale = 1;

INLINE void inverse_powers(Reals r2, Reals *inverse, Reals *inverse_cube) {
    *inverse = reals_rsqrt(r2);
    *inverse_cube = *inverse * *inverse * *inverse;
}

#include "near/pairs.h"

void KERNEL(pairs_double)(const Pencil *pencil, int wants, double virial[6]) {
    double *wanted_virial = wants & WANT_VIRIAL ? virial : NULL;
    if (wants & WANT_STRESS)
        sweep_pencil(pencil, WANT_STRESS, NULL);
    else if (!(wants & WANT_FIELD))
        sweep_pencil(pencil, WANT_POTENTIAL, NULL);
    else if (wants & WANT_POTENTIAL)
        sweep_pencil(pencil, WANT_POTENTIAL | WANT_FIELD, wanted_virial);
    else
        sweep_pencil(pencil, WANT_FIELD, wanted_virial);
}
