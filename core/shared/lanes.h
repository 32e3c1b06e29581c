/* For the kernels that go between charges and modes. Each lane of a vector serves one element of a
 * row, and takes that element's charges in turn. */
#ifndef FEP3M_LANES_H
#define FEP3M_LANES_H

#include "shared/cells.h"
#include "shared/modes.h"
#include "shared/reals.h"

enum { BATCH_ITEMS = 24 };

/* Up to BATCH_ITEMS charges of each lane's element. Idle lanes hold no charge. */
typedef struct {
    int32_t first[LANES], count[LANES];
    int32_t items;
    Reals local[BATCH_ITEMS][3], charge[BATCH_ITEMS];
} Batch;

/* Takes the charges from number `skip` on, of the cells from `start` on, of which `left` are in the
 * row. Returns whether there are any. */
INLINE bool batch_take(Batch *batch, const Cells *cells, const int32_t *start, int left,
                       int32_t skip, double charge_scale) {
    int32_t items = 0;
    for (int lane = 0; lane < LANES; lane++) {
        const int32_t count = lane < left ? start[lane + 1] - start[lane] - skip : 0;
        batch->first[lane] = lane < left ? start[lane] + skip : 0;
        batch->count[lane] = count < BATCH_ITEMS ? count : BATCH_ITEMS;
        items = batch->count[lane] > items ? batch->count[lane] : items;
    }
    batch->items = items;
    for (int32_t item = 0; item < items; item++) {
        UNROLL for (int d = 0; d < 3; d++) batch->local[item][d] = reals_all(0);
        batch->charge[item] = reals_all(0);
    }
    for (int lane = 0; lane < LANES; lane++)
        for (int32_t item = 0, i = batch->first[lane]; item < batch->count[lane]; item++, i++) {
            UNROLL for (int d = 0; d < 3; d++) batch->local[item][d][lane] =
                (Real)(2 * cells->local[d][i] - 1);
            batch->charge[item][lane] = (Real)(charge_scale * cells->charge[i]);
        }
    return items > 0;
}

/* P_0 to P_order at a batch's local coordinate, which runs from -1 to 1. */
INLINE void legendre_values(Reals local, int order, Reals *value) {
    value[0] = reals_all(1);
    value[1] = local;
    for (int a = 1; a < order; a++)
        value[a + 1] = (Real)((2 * a + 1.0) / (a + 1)) * local * value[a] -
                       (Real)(a / (a + 1.0)) * value[a - 1];
}

#endif
