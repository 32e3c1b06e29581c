#include "near/inverse.h"
#include "outliers/direct.h"

INLINE void join(Tile *tile, const Outlier *outlier, int width, double *sums) {
    const double charge = charge_off_mesh(outlier);
    Doubles total[SUM_COUNT] = {0};
    for (int i = 0; i < tile->count; i += DOUBLE_LANES) {
        Doubles gap[3], r2 = doubles_all(least_r2), term[SUM_COUNT];
        UNROLL for (int a = 0; a < 3; a++) {
            gap[a] = doubles_load(tile->position[a] + i) - outlier->position[a];
            r2 += gap[a] * gap[a];
        }
        const Doubles inverse = scaled_inverse(r2), cube = inverse * inverse * inverse;
        term[SUM_POTENTIAL] = inverse;
        UNROLL for (int a = 0; a < 3; a++) term[SUM_FIELD + a] = cube * gap[a];
        UNROLL for (int c = 0; c < width - SUM_STRESS; c++) {
            term[SUM_STRESS + c] = term[SUM_FIELD + tensor_row[c]] * gap[tensor_column[c]];
        }
        UNROLL for (int k = 0; k < width; k++) {
            doubles_store(tile->sum[k] + i, doubles_load(tile->sum[k] + i) + charge * term[k]);
            total[k] += doubles_load(tile->charge + i) * term[k];
        }
    }
    for (int k = 0; k < width; k++)
        for (int lane = 0; lane < DOUBLE_LANES; lane++)
            sums[k] += mirror_sign(k, (double[]){-1, -1, -1}) * total[k][lane];
}

double KERNEL(nearest_in_tile)(const Tile *tile, const double x[3]) {
    Doubles least = doubles_all(INFINITY);
    for (int i = 0; i < tile->count; i += DOUBLE_LANES) {
        Doubles r2 = {0};
        UNROLL for (int a = 0; a < 3; a++) {
            const Doubles gap = doubles_load(tile->position[a] + i) - x[a];
            r2 += gap * gap;
        }
        least = reals_min(r2, least);
    }
    double nearest = least[0];
    for (int lane = 1; lane < DOUBLE_LANES; lane++)
        nearest = least[lane] < nearest ? least[lane] : nearest;
    return nearest;
}

void KERNEL(join_tile)(Tile *tile, const Outlier *outlier, double *sums) {
    if (tile->width == SUM_COUNT)
        join(tile, outlier, SUM_COUNT, sums);
    else
        join(tile, outlier, SUM_STRESS, sums);
}
