#include "shared/vector.h"
#include "tables/tilted/product.h"

/* Sums the slowest index of `from` against the factors of one wave. */
INLINE void sum_terms(int terms, const Product *product, int axis, int wave, const double *from,
                      size_t length, double *to) {
    Doubles factor[MAX_AXIS_TERMS];
    UNROLL for (int j = 1; j < terms; j++) factor[j] =
        doubles_all(product->factor[axis][j * product->fourier->waves[axis] + wave]);
    for (size_t i = 0; i < length; i += DOUBLE_LANES) {
        Doubles total = doubles_load(from + i);
        UNROLL for (int j = 1; j < terms; j++) total +=
            factor[j] * doubles_load(from + j * length + i);
        doubles_store(to + i, total);
    }
}

typedef struct {
    Doubles real, imaginary;
} Complexes;

INLINE Complexes complexes_load(const double *from, ptrdiff_t waves) {
    return (Complexes){doubles_load(from), doubles_load(from + waves)};
}

INLINE void complexes_store(double *to, ptrdiff_t waves, Complexes value) {
    doubles_store(to, value.real);
    doubles_store(to + waves, value.imaginary);
}

INLINE void complexes_add(Complexes *total, Doubles factor, Complexes value) {
    total->real += factor * value.real;
    total->imaginary += factor * value.imaginary;
}

INLINE Doubles entry_value(int terms, const double *entry, const Doubles *factor) {
    Doubles value = doubles_all(entry[0]);
    UNROLL for (int j = 1; j < terms; j++) value += entry[j] * factor[j];
    return value;
}

/* Each lane serves one wave along x. The two arrays hold the slab's columns. */
INLINE void multiply_vector(int terms, const Slab *slab, const double *entry, const Doubles *factor,
                            const Complexes *source, Complexes *restrict target) {
    const int rows = slab->rows, columns = slab->columns;
    for (int row = 0; row < rows; row++) {
        const Complexes own = source[row];
        Complexes total = target[row];
        for (int column = 0; column < rows; column++, entry += terms)
            complexes_add(&total, entry_value(terms, entry, factor), source[column]);
        for (int column = rows; column < columns; column++, entry += terms) {
            const Doubles value = entry_value(terms, entry, factor);
            complexes_add(&total, value, source[column]);
            complexes_add(&target[column], value, own);
        }
        target[row] = total;
    }
}

INLINE void multiply_line(int terms, const Product *product, const Slab *slab, size_t line) {
    const ptrdiff_t waves = product->fourier->waves[0];
    Complexes source[MAX_NODES * MAX_NODES * MAX_NODES], target[MAX_NODES * MAX_NODES * MAX_NODES];
    for (int x = 0; x < product->fourier->period[0]; x += DOUBLE_LANES) {
        const size_t start = line * fourier_line(product->fourier) + 2 * waves * slab->first + x;
        Doubles factor[MAX_AXIS_TERMS];
        UNROLL for (int j = 1; j < terms; j++) factor[j] =
            doubles_load(product->factor[0] + j * waves + x);
        for (int column = 0; column < slab->columns; column++) {
            source[column] = complexes_load(product->source + start + 2 * waves * column, waves);
            target[column] = complexes_load(product->target + start + 2 * waves * column, waves);
        }
        multiply_vector(terms, slab, product->over_y, factor, source, target);
        for (int column = 0; column < slab->columns; column++)
            complexes_store(product->target + start + 2 * waves * column, waves, target[column]);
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
_Static_assert(MAX_AXIS_TERMS == 9, "WITH_TERMS needs a case for each count");

void KERNEL(slab_product)(const Product *product, const Slab *slab) {
    const Fourier *fourier = product->fourier;
    const Terms *terms = product->terms;
    size_t line = 0;
    for (int z = 0; z < fourier->waves[2]; z++) {
        WITH_TERMS(terms[2], sum_terms, product, 2, z, slab->value, terms[1].count * slab->stride,
                   product->over_z);
        for (int y = 0; y < fourier->waves[1]; y++, line++) {
            WITH_TERMS(terms[1], sum_terms, product, 1, y, product->over_z, slab->stride,
                       product->over_y);
            WITH_TERMS(terms[0], multiply_line, product, slab, line);
        }
    }
}
