/* What the two halves of the spectrum kernel work on: a vector of waves along x. */
#ifndef FEP3M_BLOCK_H
#define FEP3M_BLOCK_H

#include "shared/reals.h"
#include "solve/direct/spectrum.h"

typedef Reals Line[MAX_NODES];
typedef Line Plane[MAX_NODES];

typedef struct {
    const Reals *x; /* the entries of solve/direct/coefficients.h */
    const Real *y, *z;
    bool strained;
    Reals extra[FORMS], form[FORMS];
    Plane load[MAX_NODES], result[MAX_NODES]; /* [a][b][c] */
} Block;

// NOLINTBEGIN(bugprone-macro-parentheses): `a` and `b` are names to declare
#define FOR_EACH_LINE(a, b, order, degree)                                                         \
    UNROLL for (int a = 0; (a) <= (order); (a)++)                                                  \
        UNROLL for (int b = 0; (b) < degrees_left(order, degree, a); (b)++)
// NOLINTEND(bugprone-macro-parentheses)

/* Sums the load along z with these weights: to[a][b]. */
INLINE void contract_z(int order, int degree, const Real *weight, const Block *block, Plane to) {
    Line row;
    for (int c = 0; c <= order; c++)
        row[c] = reals_all(weight[c]);
    FOR_EACH_LINE(a, b, order, degree) {
        Reals total = row[0] * block->load[a][b][0];
        for (int c = 1; c < degrees_left(order, degree, a + b); c++)
            total += row[c] * block->load[a][b][c];
        to[a][b] = total;
    }
}

#endif
