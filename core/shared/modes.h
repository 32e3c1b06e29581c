/* The polynomials P_a(x) P_b(y) P_c(z) kept for each element (docs/method.md, "Moments").
 *
 * Moments and potentials are both stored as one grid of elements per mode:
 * [mode][z][y][x]. Modes are numbered with a slowest and c fastest. */
#ifndef FEP3M_MODES_H
#define FEP3M_MODES_H

#include "shared/basis.h"

#include <stdint.h>

typedef struct {
    int order;  /* highest degree along one axis */
    int degree; /* highest total degree */
    int count;
    int first[MAX_NODES][MAX_NODES]; /* mode (a, b, c) has the number first[a][b] + c */
    uint8_t degrees[MAX_NODES * MAX_NODES * MAX_NODES][3]; /* a, b and c of each mode */
} Modes;

void modes_init(Modes *modes, int order, int degree);

/* The total degree beyond which compact screens gain next to no accuracy. */
#define COMPACT_DEGREE(order) ((order) + ((order) + 1) / 2)

/* How many degrees one axis has, when the degrees along the other two sum to `others`. */
static inline int degrees_left(int order, int degree, int others) {
    const int left = degree - others;
    return left < 0 ? 0 : 1 + (left < order ? left : order);
}

static inline int modes_along(const Modes *modes, int others) {
    return degrees_left(modes->order, modes->degree, others);
}

#ifndef HIGHEST_SPECIALISED
#define HIGHEST_SPECIALISED 6
#endif

/* Calls function(order, degree, ...), with constants for the modes that most runs use, so that an
 * inlined kernel is unrolled for each. */
#define SPECIALISE(modes, function, ...)                                                           \
    do {                                                                                           \
        const int common = (modes)->degree == COMPACT_DEGREE((modes)->order) ? (modes)->order : 0; \
        if (common == 3 && HIGHEST_SPECIALISED >= 5)                                               \
            function(3, COMPACT_DEGREE(3), __VA_ARGS__);                                           \
        else if (common == 4)                                                                      \
            function(4, COMPACT_DEGREE(4), __VA_ARGS__);                                           \
        else if (common == 5 && HIGHEST_SPECIALISED >= 5)                                          \
            function(5, COMPACT_DEGREE(5), __VA_ARGS__);                                           \
        else if (common == 6 && HIGHEST_SPECIALISED >= 6)                                          \
            function(6, COMPACT_DEGREE(6), __VA_ARGS__);                                           \
        else                                                                                       \
            function((modes)->order, (modes)->degree, __VA_ARGS__);                                \
    } while (0)

#endif
