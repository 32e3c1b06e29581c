#include "evaluate/evaluate.h"
#include "shared/lanes.h"

/* The derivatives of legendre_values by a coordinate that runs from 0 to 1. */
INLINE void legendre_slopes(const Reals *value, int order, Reals *slope) {
    slope[0] = reals_all(0);
    slope[1] = reals_all(2);
    for (int a = 1; a < order; a++)
        slope[a + 1] = slope[a - 1] + (Real)(4 * a + 2) * value[a];
}

/* Sums over c, then b, then a; each stage carries the value and the derivatives taken so far.
 * `result` is the value and its three derivatives, or if `mixed`, nothing and xy, xz, yz. */
INLINE void evaluate_item(int order, int degree, bool mixed, const Reals local[3],
                          const Real *coefficient, ptrdiff_t stride, Reals result[4]) {
    Reals value[3][MAX_NODES], slope[3][MAX_NODES], total[4] = {0};
    UNROLL for (int d = 0; d < 3; d++) {
        legendre_values(local[d], order, value[d]);
        legendre_slopes(value[d], order, slope[d]);
    }
    UNROLL for (int a = 0; a <= order; a++) {
        Reals plane = {0}, plane_dy = {0}, plane_dz = {0}; /* if mixed, the first is d2/dy dz */
        UNROLL for (int b = 0; b < degrees_left(order, degree, a); b++) {
            Reals line = reals_load(coefficient), line_dz = {0};
            coefficient += stride;
            for (int c = 1; c < degrees_left(order, degree, a + b); c++, coefficient += stride) {
                line += reals_load(coefficient) * value[2][c];
                line_dz += reals_load(coefficient) * slope[2][c];
            }
            plane += mixed ? line_dz * slope[1][b] : line * value[1][b];
            plane_dy += line * slope[1][b];
            plane_dz += line_dz * value[1][b];
        }
        if (!mixed)
            total[0] += plane * value[0][a];
        total[1] += (mixed ? plane_dy : plane) * slope[0][a];
        total[2] += mixed ? plane_dz * slope[0][a] : plane_dy * value[0][a];
        total[3] += (mixed ? plane : plane_dz) * value[0][a];
    }
    UNROLL for (int k = 0; k < 4; k++) result[k] = total[k];
}

static void add_values(const Batch *batch, Reals result[][4], double factor, double *value) {
    for (int lane = 0; lane < LANES; lane++)
        for (int32_t item = 0; item < batch->count[lane]; item++)
            value[batch->first[lane] + item] += factor * result[item][0][lane];
}

static void add_value_and_field(const Evaluation *evaluation, const Batch *batch,
                                Reals result[][4]) {
    const double factor = evaluation->factor;
    double *const *field = evaluation->field;
    if (evaluation->value)
        add_values(batch, result, factor, evaluation->value);
    for (int d = 0; d < 3 && evaluation->diagonal; d++)
        add_values(batch, result, factor * evaluation->diagonal_weight[d], evaluation->diagonal[d]);
    if (!field)
        return;
    const double(*inverse)[3] = evaluation->shape->inverse;
    for (int32_t item = 0; item < batch->items; item++) {
        Reals *slope = result[item] + 1;
        UNROLL for (int a = 2; a >= 0; a--) {
            slope[a] *= (Real)inverse[a][a];
            UNROLL for (int i = 0; i < a; i++) slope[a] += (Real)inverse[i][a] * slope[i];
        }
    }
    for (int lane = 0; lane < LANES; lane++)
        for (int32_t item = 0; item < batch->count[lane]; item++) {
            UNROLL for (int a = 0; a < 3; a++) field[a][batch->first[lane] + item] -=
                factor * result[item][1 + a][lane];
        }
}

static void add_mixed(const Evaluation *evaluation, const Batch *batch, Reals result[][4],
                      double total[3]) {
    const double(*inverse)[3] = evaluation->shape->inverse;
    double factor[3];
    for (int k = 0; k < 3; k++) {
        const int a = tensor_row[3 + k], b = tensor_column[3 + k];
        factor[k] = evaluation->factor * inverse[a][a] * inverse[b][b];
    }
    for (int lane = 0; lane < LANES; lane++)
        for (int32_t item = 0, i = batch->first[lane]; item < batch->count[lane]; item++, i++) {
            UNROLL for (int k = 0; k < 3; k++) {
                const double derivative = factor[k] * result[item][1 + k][lane];
                if (evaluation->mixed)
                    evaluation->mixed[k][i] += derivative;
                else
                    total[k] += evaluation->cells->charge[i] * derivative;
            }
        }
}

INLINE void evaluate_batch(int order, int degree, bool mixed, const Batch *batch,
                           const Real *coefficient, ptrdiff_t stride, Reals result[][4]) {
    for (int32_t item = 0; item < batch->items; item++)
        evaluate_item(order, degree, mixed, batch->local[item], coefficient, stride, result[item]);
}

void REAL_KERNEL(evaluate_row)(const Evaluation *evaluation, const int32_t *start, int length,
                               const void *coefficients, ptrdiff_t stride, double mixed_total[3]) {
    const Modes *modes = evaluation->modes;
    Batch batch;
    Reals result[BATCH_ITEMS][4] = {0};
    for (int x = 0; x < length; x += LANES) {
        const Real *coefficient = (const Real *)coefficients + x;
        for (int mode = 0; mode < modes->count; mode++)
            prefetch_next(coefficient + mode * stride);
        for (int32_t skip = 0;
             batch_take(&batch, evaluation->cells, start + x, length - x, skip, 0);
             skip += BATCH_ITEMS) {
            if (evaluation->mixed || evaluation->mixed_total) {
                SPECIALISE(modes, evaluate_batch, true, &batch, coefficient, stride, result);
                add_mixed(evaluation, &batch, result, mixed_total);
            } else {
                SPECIALISE(modes, evaluate_batch, false, &batch, coefficient, stride, result);
                add_value_and_field(evaluation, &batch, result);
            }
        }
    }
}
