#include "shared/vector.h"

/* Rows are multiples of eight numbers long. */
typedef float Real;
typedef float Reals __attribute__((vector_size(VECTOR_BYTES < 32 ? VECTOR_BYTES : 32)));

#include "solve/iterative/sweeps.h"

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
