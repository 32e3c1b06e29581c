#include "shared/vector.h"

typedef double Real;
typedef Doubles Reals;

#include "solve/iterative/sweeps.h"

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
