/* The numbers of a kernel that serves both precisions. Files named *_real_kernel.c are compiled a
 * second time for each instruction set, with SINGLE defined. */
#ifndef FEP3M_REALS_H
#define FEP3M_REALS_H

#include "shared/vector.h"

#ifdef SINGLE
typedef float Real;
typedef int32_t RealBits;
#define REAL_KERNEL(name) KERNEL(name##_single)
#else
typedef double Real;
typedef int64_t RealBits;
#define REAL_KERNEL(name) KERNEL(name##_double)
#endif

typedef Real Reals __attribute__((vector_size(VECTOR_BYTES)));
typedef RealBits RealMask __attribute__((vector_size(VECTOR_BYTES)));
enum { LANES = VECTOR_BYTES / sizeof(Real) };

INLINE Reals reals_load(const Real *from) {
    Reals v;
    memcpy(&v, from, sizeof v);
    return v;
}

INLINE void reals_store(Real *to, Reals v) {
    memcpy(to, &v, sizeof v);
}

/* For a kernel that walks along all modes at once, which are more than the CPU can follow. */
INLINE void prefetch_next(const Real *at) {
    __builtin_prefetch((const char *)at + 64);
}

INLINE Reals reals_all(Real value) {
    return value - (Reals){0};
}

/* `v` where the mask is set, and zero elsewhere. */
INLINE Reals reals_where(RealMask mask, Reals v) {
    return (Reals)(mask & (RealMask)v);
}

#endif
