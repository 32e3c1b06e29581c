/* The pair kernel in single precision, for fields. */
#include "shared/vector.h"

#include <math.h>

#ifdef __SSE2__
#include <immintrin.h>
#endif

typedef float Real;
typedef float Reals __attribute__((vector_size(VECTOR_BYTES)));

/* With the hardware's estimate of 1 / sqrt, good to 3.7e-4 or better. */
#if VECTOR_BYTES == 64 && defined(__AVX512F__)
#define reals_max _mm512_max_ps
#define reals_rsqrt _mm512_rsqrt14_ps
#elif VECTOR_BYTES == 32
#define reals_max _mm256_max_ps
#define reals_rsqrt _mm256_rsqrt_ps
#elif VECTOR_BYTES == 16 && defined(__SSE2__)
#define reals_max _mm_max_ps
#define reals_rsqrt _mm_rsqrt_ps
#else
INLINE Reals reals_max(Reals a, Reals b) {
    for (size_t lane = 0; lane < sizeof a / sizeof a[0]; lane++)
        a[lane] = a[lane] > b[lane] ? a[lane] : b[lane];
    return a;
}

INLINE Reals reals_rsqrt(Reals v) {
    for (size_t lane = 0; lane < sizeof v / sizeof v[0]; lane++)
        v[lane] = 1 / sqrtf(v[lane]);
    return v;
}
#endif

static const double cube_scale = 1.5;

/* A Newton step for the cube itself is shorter than cubing a refined root. Potentials are not made
 * in single precision, so the first power stays rough. */
INLINE void inverse_powers(Reals r2, Reals *inverse, Reals *inverse_cube) {
    const Reals y = reals_rsqrt(r2), y2 = y * y;
    *inverse = y;
    *inverse_cube = y2 * y * (5.0F / 3 - r2 * y2);
}

#include "near/pairs.h"

void KERNEL(pairs_single)(const Pencil *pencil, int wants, double virial[6]) {
    sweep_pencil(pencil, WANT_FIELD, wants & WANT_VIRIAL ? virial : NULL);
}
