/* For the kernels that go between charges and modes. Each lane of a vector serves one element of a
 * row, and takes that element's charges in turn, ROUNDS at a time. */
#ifndef FEP3M_LANES_H
#define FEP3M_LANES_H

#include "shared/cells.h"
#include "shared/modes.h"
#include "shared/vector.h"

enum { ROUNDS = 2 };

typedef struct {
    int32_t first[DOUBLE_LANES], count[DOUBLE_LANES];
    int32_t most;
} Lanes;

/* The cells from `start` on, of which `cells` are left in the row. */
INLINE Lanes lanes_of(const int32_t *start, int cells) {
    Lanes lanes = {.most = 0};
    UNROLL for (int lane = 0; lane < DOUBLE_LANES; lane++) {
        lanes.first[lane] = start[lane < cells ? lane : cells];
        lanes.count[lane] = start[lane < cells ? lane + 1 : cells] - lanes.first[lane];
        lanes.most = lanes.count[lane] > lanes.most ? lanes.count[lane] : lanes.most;
    }
    return lanes;
}

/* A lane whose cell has run out gets some other finite value. */
INLINE Doubles lanes_gather(const Lanes *lanes, const double *values, int32_t turn) {
    Doubles v = {0};
    UNROLL for (int lane = 0; lane < DOUBLE_LANES; lane++) v[lane] =
        values[lanes->first[lane] + (turn < lanes->count[lane] ? turn : 0)];
    return v;
}

/* `v`, but zero in the lanes whose cells have run out. */
INLINE Doubles lanes_live(const Lanes *lanes, Doubles v, int32_t turn) {
    Doubles count;
    UNROLL for (int lane = 0; lane < DOUBLE_LANES; lane++) count[lane] = lanes->count[lane];
    return doubles_where(count > (double)turn, v);
}

/* P_0 to P_order at a local coordinate. */
INLINE void legendre_values(Doubles local, int order, Doubles *value) {
    value[0] = doubles_all(1);
    value[1] = 2 * local - 1;
    for (int a = 1; a < order; a++)
        value[a + 1] = (2 * a + 1.0) / (a + 1) * value[1] * value[a] - a / (a + 1.0) * value[a - 1];
}

#endif
