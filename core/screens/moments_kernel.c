#include "screens/screens.h"
#include "shared/lanes.h"

INLINE void add_rounds(int order, int degree, const Cells *cells, const Lanes *lanes, int32_t turn,
                       double *moment, ptrdiff_t stride) {
    Doubles value[ROUNDS][3][MAX_NODES], charge[ROUNDS];
    for (int r = 0; r < ROUNDS; r++) {
        charge[r] = lanes_live(lanes, lanes_gather(lanes, cells->charge, turn + r), turn + r);
        for (int d = 0; d < 3; d++)
            legendre_values(lanes_gather(lanes, cells->local[d], turn + r), order, value[r][d]);
    }
    UNROLL for (int a = 0; a <= order; a++)
        UNROLL for (int b = 0; b < degrees_left(order, degree, a); b++) {
        Doubles outer[ROUNDS];
        UNROLL for (int r = 0; r < ROUNDS; r++) outer[r] =
            charge[r] * value[r][0][a] * value[r][1][b];
        for (int c = 0; c < degrees_left(order, degree, a + b); c++, moment += stride) {
            Doubles total = doubles_load(moment);
            UNROLL for (int r = 0; r < ROUNDS; r++) total += outer[r] * value[r][2][c];
            doubles_store(moment, total);
        }
    }
}

void KERNEL(moments_of_row)(const Modes *modes, const Cells *cells, const int32_t *start,
                            int length, double *moments, ptrdiff_t stride) {
    memset(moments, 0, modes->count * stride * sizeof *moments);
    for (int x = 0; x < length; x += DOUBLE_LANES) {
        const Lanes lanes = lanes_of(start + x, length - x);
        for (int32_t turn = 0; turn < lanes.most; turn += ROUNDS)
            SPECIALISE(modes, add_rounds, cells, &lanes, turn, moments + x, stride);
    }
}
