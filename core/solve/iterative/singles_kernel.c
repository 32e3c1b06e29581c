#define SINGLE

/* Rows are multiples of eight numbers long. */
#if VECTOR_BYTES > 32
#undef VECTOR_BYTES
#define VECTOR_BYTES 32
#endif

#include "solve/iterative/sweeps.h"

/* Parity halves the work of a product. That is unrolled for the windows of orders 2 to 6. */
enum { MOST_FOLDED = 9, HALF = (MOST_FOLDED + 1) / 2 };

/* Even rows see only sums of mirrored inputs, and odd rows only differences. */
INLINE void fold_inputs(const Product *p, int n, Reals entry[][HALF], const float *in, float *out) {
    Reals folded[2][HALF];
    UNROLL for (int j = 0; 2 * j < n; j++) {
        const Reals left = reals_load(in + j * p->stride);
        const Reals right = reals_load(in + (n - 1 - j) * p->stride);
        folded[0][j] = 2 * j + 1 < n ? left + right : left;
        folded[1][j] = left - right;
    }
    UNROLL for (int i = 0; i < n; i++) {
        Reals sum = entry[i][0] * folded[i % 2][0];
        UNROLL for (int j = 1; 2 * j + i % 2 < n; j++) sum += entry[i][j] * folded[i % 2][j];
        put_row(p, i, sum, out);
    }
}

INLINE void unfold_outputs(const Product *p, int n, Reals entry[][HALF], const float *in,
                           float *out) {
    Reals value[MOST_FOLDED];
    UNROLL for (int i = 0; i < n; i++) value[i] = reals_load(in + i * p->stride);
    UNROLL for (int j = 0; 2 * j < n; j++) {
        Reals part[2] = {entry[0][j] * value[0], entry[1][j] * value[1]};
        UNROLL for (int i = 2; i < n; i++) part[i % 2] += entry[i][j] * value[i];
        if (2 * j + 1 < n)
            put_row(p, n - 1 - j, part[0] - part[1], out);
        put_row(p, j, 2 * j + 1 < n ? part[0] + part[1] : part[0], out);
    }
}

INLINE void parity_product(const Product *given, int n, const float *in, float *out) {
    const Product p = *given;
    const bool rows = p.structure == MATRIX_PARITY_ROWS;
    Reals entry[MOST_FOLDED][HALF];
    UNROLL for (int i = 0; i < n; i++) {
        UNROLL for (int j = 0; 2 * j < n; j++) {
            entry[i][j] = rows ? spread_entry(&p, i, j) : spread_entry(&p, j, i);
        }
    }
    if (rows)
        for (size_t lane = 0; lane < p.lanes; lane += LANES)
            fold_inputs(&p, n, entry, in + lane, out + lane);
    else
        for (size_t lane = 0; lane < p.lanes; lane += LANES)
            unfold_outputs(&p, n, entry, in + lane, out + lane);
}

static void product(const Product *p, const void *in, void *out) {
    switch (p->structure == MATRIX_GENERAL ? 0 : p->rows) {
    case 3:
        parity_product(p, 3, in, out);
        break;
    case 6:
        parity_product(p, 6, in, out);
        break;
    case 7:
        parity_product(p, 7, in, out);
        break;
    case 8:
        parity_product(p, 8, in, out);
        break;
    case 9:
        parity_product(p, 9, in, out);
        break;
    default:
        general_product(p, in, out);
    }
}

static void narrow(size_t count, double factor, const double *in, float *out) {
    for (size_t i = 0; i < count; i += DOUBLE_LANES) {
        const Doubles value = factor * doubles_load(in + i);
        typedef float Narrow __attribute__((vector_size(sizeof value / 2)));
        const Narrow rounded = __builtin_convertvector(value, Narrow);
        memcpy(out + i, &rounded, sizeof rounded);
    }
}

static void add_widened(size_t count, double factor, const float *in, double *out) {
    for (size_t i = 0; i < count; i += DOUBLE_LANES) {
        Doubles value;
        UNROLL for (int lane = 0; lane < DOUBLE_LANES; lane++) value[lane] = in[i + lane];
        doubles_store(out + i, doubles_load(out + i) + factor * value);
    }
}

static void divide_by_sum(int fast_size, int slow_size, const float *fast, const float *slow,
                          float common, float *plane) {
    for (int j = 0; j < slow_size; j++, plane += fast_size) {
        const float row = common + slow[j];
        for (int i = 0; i < fast_size; i += LANES)
            reals_store(plane + i, reals_load(plane + i) / (row + reals_load(fast + i)));
    }
}

const SingleKernels KERNEL(single_kernels) = {.sweep = {sizeof(Real), product, transpose},
                                              .narrow = narrow,
                                              .add_widened = add_widened,
                                              .divide_by_sum = divide_by_sum};
