/* T within a block of waves. A band of the table maps each wave to itself, so a term costs a fifth
 * of the products that sweeps over the elements would. */
#ifndef FEP3M_SYMBOLS_H
#define FEP3M_SYMBOLS_H

#include "solve/direct/block.h"

/* One target degree along y: to[a]. */
INLINE void contract_y(int order, int degree, const Real *symbol, Plane from, Line to) {
    Line row;
    for (int in = 0; in <= order; in++)
        row[in] = reals_all(symbol[in]);
    UNROLL for (int a = 0; a <= order; a++) {
        Reals total = row[0] * from[a][0];
        for (int in = 1; in < degrees_left(order, degree, a); in++)
            total += row[in] * from[a][in];
        to[a] = total;
    }
}

/* One term that keeps the degrees up to `order`, whose symbols begin at `first` and have rows of
 * length n. As in a sweep, each axis in turn goes from source to target degrees. */
INLINE void subtract_term(int order, int degree, int n, int first, Block *block) {
    const Reals *along_x = block->x + first;
    ROLLED for (int c = 0; c <= order; c++) {
        Plane after_z;
        contract_z(order, degree, block->z + first + c * n, block, after_z);
        ROLLED for (int b = 0; b < degrees_left(order, degree, c); b++) {
            Line after_y;
            contract_y(order, degree, block->y + first + b * n, after_z, after_y);
            UNROLL for (int a = 0; a <= order; a++) {
                if (a + b + c > degree)
                    break;
                Reals total = block->result[a][b][c];
                for (int in = 0; in <= order; in++)
                    total -= along_x[a * n + in] * after_y[in];
                block->result[a][b][c] = total;
            }
        }
    }
}

INLINE void subtract_symbols(int order, int degree, Block *block, const Recipe *recipe) {
    for (int k = 0; k < recipe->terms; k++) {
        const int first = recipe_symbol(order, k), kept = recipe->term_order[k];
        if (!__builtin_constant_p(order))
            subtract_term(kept, degree, order + 1, first, block);
        else if (kept == order)
            subtract_term(order, degree, order + 1, first, block);
        else if (kept == order - 1)
            subtract_term(order - 1, degree, order + 1, first, block);
        else if (kept > 2)
            subtract_term(order - 2, degree, order + 1, first, block);
        else
            subtract_term(2, degree, order + 1, first, block);
    }
}

#endif
