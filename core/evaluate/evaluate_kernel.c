#include "evaluate/evaluate.h"
#include "shared/lanes.h"

/* The derivatives of legendre_values by the local coordinate. */
INLINE void legendre_slopes(const Doubles *value, int order, Doubles *slope) {
    slope[0] = doubles_all(0);
    slope[1] = doubles_all(2);
    for (int a = 1; a < order; a++)
        slope[a + 1] = slope[a - 1] + (4 * a + 2.0) * value[a];
}

INLINE void lanes_add(const Lanes *lanes, int32_t turn, Doubles v, double *sums) {
    v = lanes_live(lanes, v, turn);
    UNROLL for (int lane = 0; lane < DOUBLE_LANES; lane++)
        sums[lanes->first[lane] + (turn < lanes->count[lane] ? turn : 0)] += v[lane];
}

/* `result` is the value, then the derivatives by the local coordinates. */
INLINE void store_round(const Evaluation *evaluation, const Lanes *lanes, int32_t turn,
                        const Doubles result[4]) {
    if (evaluation->value)
        lanes_add(lanes, turn, evaluation->factor * result[0], evaluation->value);
    for (int a = 0; a < 3 && evaluation->field; a++) {
        Doubles gradient = {0};
        for (int i = 0; i <= a; i++)
            gradient += evaluation->shape->inverse[i][a] * result[1 + i];
        lanes_add(lanes, turn, -evaluation->factor * gradient, evaluation->field[a]);
    }
}

/* Sums over c, then b, then a; each stage carries the value and the derivatives taken so far. */
INLINE void evaluate_round(int order, int degree, const Evaluation *evaluation, const Lanes *lanes,
                           int32_t turn, const double *coefficient, ptrdiff_t stride) {
    Doubles value[3][MAX_NODES], slope[3][MAX_NODES], result[4] = {0};
    for (int d = 0; d < 3; d++) {
        legendre_values(lanes_gather(lanes, evaluation->cells->local[d], turn), order, value[d]);
        legendre_slopes(value[d], order, slope[d]);
    }
    UNROLL for (int a = 0; a <= order; a++) {
        Doubles plane = {0}, plane_dy = {0}, plane_dz = {0};
        UNROLL for (int b = 0; b < degrees_left(order, degree, a); b++) {
            Doubles line = doubles_load(coefficient), line_dz = {0};
            coefficient += stride;
            for (int c = 1; c < degrees_left(order, degree, a + b); c++, coefficient += stride) {
                line += doubles_load(coefficient) * value[2][c];
                line_dz += doubles_load(coefficient) * slope[2][c];
            }
            plane += line * value[1][b];
            plane_dy += line * slope[1][b];
            plane_dz += line_dz * value[1][b];
        }
        result[0] += plane * value[0][a];
        result[1] += plane * slope[0][a];
        result[2] += plane_dy * value[0][a];
        result[3] += plane_dz * value[0][a];
    }
    store_round(evaluation, lanes, turn, result);
}

void KERNEL(evaluate_row)(const Evaluation *evaluation, const int32_t *start, int length,
                          const double *coefficient, ptrdiff_t stride) {
    for (int x = 0; x < length; x += DOUBLE_LANES) {
        const Lanes lanes = lanes_of(start + x, length - x);
        for (int32_t turn = 0; turn < lanes.most; turn++)
            SPECIALISE(evaluation->modes, evaluate_round, evaluation, &lanes, turn, coefficient + x,
                       stride);
    }
}
