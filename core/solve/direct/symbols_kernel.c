#include "shared/vector.h"
#include "solve/direct/symbols.h"

typedef Doubles Plane[MAX_NODES][MAX_NODES];

/* One target degree along z, from all modes: to[a][b]. */
INLINE void apply_z(int order, int degree, const double *symbol, const Doubles *from, Plane to) {
    Doubles row[MAX_NODES];
    for (int in = 0; in <= order; in++)
        row[in] = doubles_all(symbol[in]);
    UNROLL for (int a = 0; a <= order; a++) {
        UNROLL for (int b = 0; b < degrees_left(order, degree, a); b++) {
            Doubles total = row[0] * *from++;
            for (int in = 1; in < degrees_left(order, degree, a + b); in++)
                total += row[in] * *from++;
            to[a][b] = total;
        }
    }
}

/* One target degree along y: to[a]. */
INLINE void apply_y(int order, int degree, const double *symbol, Plane from, Doubles *to) {
    Doubles row[MAX_NODES];
    for (int in = 0; in <= order; in++)
        row[in] = doubles_all(symbol[in]);
    UNROLL for (int a = 0; a <= order; a++) {
        Doubles total = row[0] * from[a][0];
        for (int in = 1; in < degrees_left(order, degree, a); in++)
            total += row[in] * from[a][in];
        to[a] = total;
    }
}

/* One term, for a vector of waves along x. As in a sweep, each axis in turn goes from source to
 * target degrees. */
INLINE void subtract_term(int order, int degree, const double *along_x, const double *along_y,
                          const double *along_z, const Modes *modes, const Doubles *load,
                          Doubles *result) {
    const int n = order + 1;
    for (int c = 0; c <= modes->order; c++) {
        Plane after_z;
        apply_z(order, degree, along_z + c * n, load, after_z);
        for (int b = 0; b < degrees_left(order, degree, c); b++) {
            Doubles after_y[MAX_NODES];
            apply_y(order, degree, along_y + b * n, after_z, after_y);
            for (int a = 0; a < modes_along(modes, b + c); a++) {
                Doubles total = result[modes->first[a][b] + c];
                for (int in = 0; in < n; in++)
                    total -= doubles_load(along_x + (a * n + in) * SYMBOL_BLOCK) * after_y[in];
                result[modes->first[a][b] + c] = total;
            }
        }
    }
}

void KERNEL(symbols_subtract)(const Symbols *symbols, int y, int z, const double *load,
                              double *result, ptrdiff_t stride) {
    const Modes *modes = symbols->modes;
    const int length = symbols->waves[0].owned;
    const size_t term = (size_t)(modes->order + 1) * (modes->order + 1),
                 wave = term * symbols->terms;
    Doubles from[modes->count], to[modes->count];
    for (int x = 0; x < length; x += DOUBLE_LANES) {
        for (int mode = 0; mode < modes->count; mode++) {
            from[mode] = doubles_load(load + mode * stride + x);
            to[mode] = doubles_load(result + mode * stride + x);
        }
        const double *along_x =
            symbols->value[0] + (x - x % SYMBOL_BLOCK) * wave + x % SYMBOL_BLOCK;
        for (int k = 0; k < symbols->terms; k++)
            SPECIALISE(modes, subtract_term, along_x + k * term * SYMBOL_BLOCK,
                       symbols->value[1] + y * wave + k * term,
                       symbols->value[2] + z * wave + k * term, modes, from, to);
        for (int mode = 0; mode < modes->count; mode++)
            doubles_store_first(result + mode * stride + x, to[mode], length - x);
    }
}
