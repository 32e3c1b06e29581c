#include "shared/reals_math.h"
#include "tilted/plane_waves.h"

INLINE Reals swap_pairs(Reals v) {
#ifdef __clang__
    const Reals given = v;
    UNROLL for (int lane = 0; lane < LANES; lane++) v[lane] = given[lane ^ 1];
    return v;
#else
    return __builtin_shuffle(v, reals_lane_numbers() ^ 1);
#endif
}

/* A plane wave is half the three products with one angle negated, less half that with all three
 * negated. Negating an angle also changes the sign of a mode that is odd along its axis. */
INLINE void mix_rows(const Ring *along_x, const Real half[3], Real *const row[4]) {
    const Real half_of_all = 4 * half[0] * half[1] * half[2];
    for (int x = 0; x < along_x->owned; x += LANES) {
        const RealMask paired = reals_lane_numbers() < along_x->paired - along_x->first - x;
        Reals own[4], opposite[4];
        UNROLL for (int k = 0; k < 4; k++) {
            own[k] = reals_load(row[k] + x);
            opposite[k] = reals_choose(paired, swap_pairs(own[k]), own[k]);
        }
        UNROLL for (int k = 0; k < 4; k++)
            reals_store(row[k] + x, half[0] * opposite[k] + half[1] * own[k ^ 1] +
                                        half[2] * own[k ^ 2] - half_of_all * opposite[k ^ 3]);
    }
}

void REAL_KERNEL(mix_waves)(const Ring ring[3], const uint8_t degrees[3], const Layers *layer) {
    Real half[3];
    for (int d = 0; d < 3; d++)
        half[d] = (Real)(degrees[d] % 2 ? -0.5 : 0.5);
    for (int z = 0, other_z; z < ring[2].owned; z = other_z + 1) {
        other_z = ring_opposite(&ring[2], z);
        for (int y = 0, other_y; y < ring[1].owned; y = other_y + 1) {
            other_y = ring_opposite(&ring[1], y);
            mix_rows(&ring[0], half,
                     (Real *const[]){layers_row(layer, 0, y, z), layers_row(layer, 0, other_y, z),
                                     layers_row(layer, 0, y, other_z),
                                     layers_row(layer, 0, other_y, other_z)});
        }
    }
}
