/* The vector type of a kernel. Files named *_kernel.c are compiled once per instruction set, with
 * ISA (a name) and VECTOR_BYTES defined; shared/isa.h chooses among them at run time. */
#ifndef FEP3M_VECTOR_H
#define FEP3M_VECTOR_H

#include "shared/inline.h"

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define JOIN_EXPANDED(a, b) a##_##b
#define JOIN(a, b) JOIN_EXPANDED(a, b)
/* The name of this instruction set's copy of a kernel. */
#define KERNEL(name) JOIN(name, ISA)

#ifndef UNROLL /* builds that would be slow to unroll define it as nothing */
#define UNROLL _Pragma("GCC unroll 16")
#endif
#define ROLLED _Pragma("GCC unroll 1")

typedef double Doubles __attribute__((vector_size(VECTOR_BYTES)));
enum { DOUBLE_LANES = VECTOR_BYTES / sizeof(double) };

INLINE Doubles doubles_load(const double *from) {
    Doubles v;
    memcpy(&v, from, sizeof v);
    return v;
}

INLINE void doubles_store(double *to, Doubles v) {
    memcpy(to, &v, sizeof v);
}

/* Stores the first `count` lanes, or all if there are no more than that. */
INLINE void doubles_store_first(double *to, Doubles v, ptrdiff_t count) {
    if (count >= DOUBLE_LANES) {
        doubles_store(to, v);
        return;
    }
    UNROLL for (int lane = 0; lane < DOUBLE_LANES - 1; lane++) {
        if (lane < count)
            to[lane] = v[lane];
    }
}

INLINE Doubles doubles_all(double value) {
    return value - (Doubles){0};
}

#endif
