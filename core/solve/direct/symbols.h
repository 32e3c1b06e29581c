/* T within a block of waves. A stencil of the table maps each wave to itself, so a term costs a
 * fifth of the products that sweeps over the elements would. */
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

/* Where a term's symbols begin, plain and strained, and the length of their rows. */
typedef struct {
    int plain, strained, row;
} Place;

INLINE Reals contract_x(int order, const Reals *symbol, const Line from) {
    Reals total = symbol[0] * from[0];
    for (int in = 1; in <= order; in++)
        total += symbol[in] * from[in];
    return total;
}

/* The forms of the strains share the first steps of the term itself. `after_z` is the load summed
 * along z with the plain symbol, and with the strained one. */
INLINE void subtract_forms(int order, int degree, Place place, int b, int c, Plane after_z[2],
                           const Line after_y, Block *block) {
    Line strained_y, strained_z;
    contract_y(order, degree, block->y + place.strained + b * place.row, after_z[0], strained_y);
    contract_y(order, degree, block->y + place.plain + b * place.row, after_z[1], strained_z);
    Reals along[3] = {0};
    UNROLL for (int a = 0; a <= order; a++) {
        if (a + b + c > degree)
            break;
        const Reals load = block->load[a][b][c], *plain = block->x + place.plain + a * place.row;
        along[0] += load * contract_x(order, block->x + place.strained + a * place.row, after_y);
        along[1] += load * contract_x(order, plain, strained_y);
        along[2] += load * contract_x(order, plain, strained_z);
    }
    UNROLL for (int d = 0; d < 3; d++) block->form[RESPONSE_XX + d] -= along[d];
}

/* One term that keeps the degrees up to `order`. As in a sweep, each axis in turn goes from source
 * to target degrees. */
INLINE void subtract_term(int order, int degree, Place place, Block *block) {
    ROLLED for (int c = 0; c <= order; c++) {
        Plane after_z[2];
        contract_z(order, degree, block->z + place.plain + c * place.row, block, after_z[0]);
        if (block->strained)
            contract_z(order, degree, block->z + place.strained + c * place.row, block, after_z[1]);
        ROLLED for (int b = 0; b < degrees_left(order, degree, c); b++) {
            Line after_y;
            contract_y(order, degree, block->y + place.plain + b * place.row, after_z[0], after_y);
            UNROLL for (int a = 0; a <= order; a++) {
                if (a + b + c > degree)
                    break;
                block->result[a][b][c] -=
                    contract_x(order, block->x + place.plain + a * place.row, after_y);
            }
            if (block->strained)
                subtract_forms(order, degree, place, b, c, after_z, after_y, block);
        }
    }
}

INLINE void subtract_symbols(int order, int degree, Block *block,
                             const WaveCoefficients *coefficients) {
    for (int k = 0; k < coefficients->terms; k++) {
        const Place place = {symbol_offset(order, k), symbol_offset(order, coefficients->terms + k),
                             order + 1};
        const int kept = coefficients->term_order[k];
        if (!__builtin_constant_p(order))
            subtract_term(kept, degree, place, block);
        else if (kept == order)
            subtract_term(order, degree, place, block);
        else /* the coefficients are zero beyond `kept` */
            subtract_term(order - 1, degree, place, block);
    }
}

#endif
