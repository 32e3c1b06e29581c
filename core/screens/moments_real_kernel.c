#include "screens/screens.h"
#include "shared/lanes.h"

INLINE void add_batch(int order, int degree, const Batch *batch, bool adding, Real *moment,
                      ptrdiff_t stride) {
    Reals value[BATCH_ITEMS][3][MAX_NODES];
    const int32_t items = batch->items;
    for (int32_t item = 0; item < items; item++) {
        UNROLL for (int d = 0; d < 3; d++)
            legendre_values(batch->local[item][d], order, value[item][d]);
        for (int a = 0; a <= order; a++)
            value[item][0][a] *= batch->charge[item];
    }
    UNROLL for (int a = 0; a <= order; a++) {
        UNROLL for (int b = 0; b < degrees_left(order, degree, a); b++) {
            const int count = degrees_left(order, degree, a + b);
            Reals total[MAX_NODES];
            for (int c = 0; c < count; c++)
                total[c] = adding ? reals_load(moment + c * stride) : reals_all(0);
            for (int32_t item = 0; item < items; item++) {
                const Reals outer = value[item][0][a] * value[item][1][b];
                for (int c = 0; c < count; c++)
                    total[c] += c ? outer * value[item][2][c] : outer;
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
             skip += BATCH_ITEMS)
            SPECIALISE(row->modes, add_batch, &batch, skip > 0, (Real *)row->moments + x,
                       row->stride);
    }
}
