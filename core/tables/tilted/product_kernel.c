#include "shared/vector.h"
#include "tables/tilted/product.h"

/* Sums the slowest index of `from` against the factors of one wave. */
INLINE void sum_terms(int terms, const Product *product, int axis, int wave, const double *from,
                      size_t length, double *to) {
    Doubles factor[MAX_TERMS];
    UNROLL for (int j = 1; j < terms; j++) factor[j] =
        doubles_all(product->factor[axis][j * product->fourier->waves[axis] + wave]);
    for (size_t i = 0; i < length; i += DOUBLE_LANES) {
        Doubles total = doubles_load(from + i);
        UNROLL for (int j = 1; j < terms; j++) total +=
            factor[j] * doubles_load(from + j * length + i);
        doubles_store(to + i, total);
    }
}

/* Each lane serves one wave along x. */
INLINE void multiply_line(int terms, const Product *product, int rows, const double *source,
                          double *target) {
    const ptrdiff_t waves = product->fourier->waves[0], modes = product->fourier->modes->count;
    for (int x = 0; x < product->fourier->period[0]; x += DOUBLE_LANES) {
        Doubles factor[MAX_TERMS];
        UNROLL for (int j = 1; j < terms; j++) factor[j] =
            doubles_load(product->factor[0] + j * waves + x);
        const double *entry = product->over_y;
        for (int row = 0; row < rows; row++) {
            Doubles real = {0}, imaginary = {0};
            const double *from = source + x;
            for (int mode = 0; mode < modes; mode++, entry += terms, from += 2 * waves) {
                Doubles value = doubles_all(entry[0]);
                UNROLL for (int j = 1; j < terms; j++) value += entry[j] * factor[j];
                real += value * doubles_load(from);
                imaginary += value * doubles_load(from + waves);
            }
            doubles_store(target + 2 * waves * row + x, real);
            doubles_store(target + 2 * waves * row + waves + x, imaginary);
        }
    }
}

/* Calls function(terms, ...) with a constant, so that its loops over terms are unrolled. */
#define TERMS_CASE(count, function, ...)                                                           \
    case count:                                                                                    \
        function(count, __VA_ARGS__);                                                              \
        break
#define WITH_TERMS(terms, ...)                                                                     \
    switch ((terms).count) {                                                                       \
        TERMS_CASE(1, __VA_ARGS__);                                                                \
        TERMS_CASE(2, __VA_ARGS__);                                                                \
        TERMS_CASE(3, __VA_ARGS__);                                                                \
        TERMS_CASE(4, __VA_ARGS__);                                                                \
        TERMS_CASE(5, __VA_ARGS__);                                                                \
        TERMS_CASE(6, __VA_ARGS__);                                                                \
        TERMS_CASE(7, __VA_ARGS__);                                                                \
        TERMS_CASE(8, __VA_ARGS__);                                                                \
        TERMS_CASE(9, __VA_ARGS__);                                                                \
    }
_Static_assert(MAX_TERMS == 9, "WITH_TERMS needs a case for each count");

void KERNEL(slab_product)(const Product *product, const Slab *slab) {
    const Fourier *fourier = product->fourier;
    const Terms *terms = product->terms;
    const size_t line = fourier_line(fourier);
    const double *source = product->source;
    double *target = product->target + (size_t)slab->first * 2 * fourier->waves[0];
    for (int z = 0; z < fourier->waves[2]; z++) {
        WITH_TERMS(terms[2], sum_terms, product, 2, z, slab->value, terms[1].count * slab->stride,
                   product->over_z);
        for (int y = 0; y < fourier->waves[1]; y++, source += line, target += line) {
            WITH_TERMS(terms[1], sum_terms, product, 1, y, product->over_z, slab->stride,
                       product->over_y);
            WITH_TERMS(terms[0], multiply_line, product, slab->rows, source, target);
        }
    }
}
