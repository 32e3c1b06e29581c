#include "screens/screens.h"
#include "shared/lanes.h"

INLINE void add_batch(int order, int degree, const Batch *batch, bool adding, Real *moment,
                      ptrdiff_t stride) {
    Reals value[TURNS][3][MAX_NODES];
    const int32_t turns = batch->turns;
    for (int32_t turn = 0; turn < turns; turn++) {
        UNROLL for (int d = 0; d < 3; d++)
            legendre_values(batch->local[turn][d], order, value[turn][d]);
        for (int a = 0; a <= order; a++)
            value[turn][0][a] *= batch->charge[turn];
    }
    UNROLL for (int a = 0; a <= order; a++) {
        UNROLL for (int b = 0; b < degrees_left(order, degree, a); b++) {
            const int count = degrees_left(order, degree, a + b);
            Reals total[MAX_NODES];
            for (int c = 0; c < count; c++)
                total[c] = adding ? reals_load(moment + c * stride) : reals_all(0);
            for (int32_t turn = 0; turn < turns; turn++) {
                const Reals outer = value[turn][0][a] * value[turn][1][b];
                for (int c = 0; c < count; c++)
                    total[c] += c ? outer * value[turn][2][c] : outer;
            }
            for (int c = 0; c < count; c++, moment += stride)
                reals_store(moment, total[c]);
        }
    }
}

void REAL_KERNEL(moments_of_row)(const MomentsRow *row) {
    for (int x = 0; x < row->length; x += LANES) {
        Batch batch;
        for (int32_t skip = 0; batch_take(&batch, row->cells, row->start + x, row->length - x, skip,
                                          row->charge_scale) ||
                               skip == 0;
             skip += TURNS)
            SPECIALISE(row->modes, add_batch, &batch, skip > 0, (Real *)row->moments + x,
                       row->stride);
    }
}
