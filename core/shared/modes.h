/* The polynomials P_a(x) P_b(y) P_c(z) kept for each element (docs/method.md, "Moments").
 *
 * Moments and potentials are both stored as one grid of elements per mode:
 * [mode][z][y][x]. Modes are numbered with a slowest and c fastest. */
#ifndef FEP3M_MODES_H
#define FEP3M_MODES_H

#include "shared/basis.h"

typedef struct {
    int order;  /* highest degree along one axis */
    int degree; /* highest total degree */
    int count;
    int first[MAX_NODES][MAX_NODES]; /* mode (a, b, c) has the number first[a][b] + c */
} Modes;

void modes_init(Modes *modes, int order, int degree);

/* How many degrees one axis has, when the degrees along the other two sum to `others`. */
static inline int modes_along(const Modes *modes, int others) {
    const int left = modes->degree - others;
    return left < 0 ? 0 : 1 + (left < modes->order ? left : modes->order);
}

#endif
