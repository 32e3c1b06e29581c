#include "shared/basis.h"
#include "solve/iterative/sweeps.h"

/* Unrolled for a constant size n. */
INLINE void zero_sum_product(const Product *given, int n, const double *in, double *out) {
    const Product p = *given;
    Doubles entry[MAX_NODES][MAX_NODES];
    UNROLL for (int i = 0; i < n; i++) {
        UNROLL for (int j = 1; j < n; j++) entry[i][j] = spread_entry(&p, i, j);
    }
    for (size_t lane = 0; lane < p.lanes; lane += LANES) {
        Doubles rise[MAX_NODES];
        UNROLL for (int j = 1; j < n; j++) {
            rise[j] = doubles_load(in + lane + j * p.stride) - doubles_load(in + lane);
        }
        UNROLL for (int i = 0; i < n; i++) {
            Doubles sum = entry[i][1] * rise[1];
            UNROLL for (int j = 2; j < n; j++) sum += entry[i][j] * rise[j];
            put_row(&p, i, sum, out + lane);
        }
    }
}

_Static_assert(MAX_NODES == 11, "every size of element has a case below");

static void product(const Product *p, const void *in, void *out) {
    switch (p->structure == MATRIX_ZERO_SUMS ? p->rows : 0) {
    case 2:
        zero_sum_product(p, 2, in, out);
        break;
    case 3:
        zero_sum_product(p, 3, in, out);
        break;
    case 4:
        zero_sum_product(p, 4, in, out);
        break;
    case 5:
        zero_sum_product(p, 5, in, out);
        break;
    case 6:
        zero_sum_product(p, 6, in, out);
        break;
    case 7:
        zero_sum_product(p, 7, in, out);
        break;
    case 8:
        zero_sum_product(p, 8, in, out);
        break;
    case 9:
        zero_sum_product(p, 9, in, out);
        break;
    case 10:
        zero_sum_product(p, 10, in, out);
        break;
    case 11:
        zero_sum_product(p, 11, in, out);
        break;
    default:
        general_product(p, in, out);
    }
}

INLINE void update(bool multiply, const Factors *factors, double *plane) {
    const Factors f = *factors;
    for (int j = 0; j < f.slow_size; j++, plane += f.fast_size) {
        const double row = f.common * f.slow[j];
        for (int i = 0; i < f.fast_size; i += DOUBLE_LANES) {
            const Doubles value = doubles_load(plane + i), factor = row * doubles_load(f.fast + i);
            doubles_store(plane + i, multiply ? value * factor : value + factor);
        }
    }
}

static void multiply(const Factors *factors, double *plane) {
    update(true, factors, plane);
}

static void add(const Factors *factors, double *plane) {
    update(false, factors, plane);
}

static double dot(const Factors *f, const double *plane, const double *other) {
    Doubles total = {0};
    for (size_t j = 0, at = 0; j < (size_t)f->slow_size; j++) {
        Doubles row = {0};
        for (int i = 0; i < f->fast_size; i += DOUBLE_LANES, at += DOUBLE_LANES) {
            const Doubles term = doubles_load(f->fast + i) * doubles_load(plane + at);
            row += other ? term * doubles_load(other + at) : term;
        }
        total += f->slow[j] * row;
    }
    double sum = 0;
    for (int lane = 0; lane < DOUBLE_LANES; lane++)
        sum += total[lane];
    return f->common * sum;
}

static void combine(size_t count, double a, const double *x, double b, double *y) {
    for (size_t i = 0; i < count; i += DOUBLE_LANES)
        doubles_store(y + i, a * doubles_load(x + i) + b * doubles_load(y + i));
}

const DoubleKernels KERNEL(double_kernels) = {.sweep = {sizeof(Real), product, transpose},
                                              .multiply = multiply,
                                              .add = add,
                                              .dot = dot,
                                              .combine = combine};
