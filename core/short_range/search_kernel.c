/* Finds a cluster's partners. The lanes hold candidates, and the cluster's atoms take turns. */
#define SINGLE
#include "shared/reals_math.h"
#include "short_range/list.h"

typedef uint32_t Words __attribute__((vector_size(VECTOR_BYTES), aligned(4), may_alias));

enum { PIECE = LANES < 8 ? LANES : 8 };
typedef int32_t Slots __attribute__((vector_size(PIECE * 4), aligned(4), may_alias));

INLINE Slots widen_bytes(const uint8_t *bytes) {
#if VECTOR_BYTES >= 32 /* GCC would convert them one by one */
    return (Slots)_mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)bytes));
#else
    return (Slots){bytes[0], bytes[1], bytes[2], bytes[3]};
#endif
}

INLINE int32_t *append_lanes(const Search *search, unsigned bits, int32_t first, int32_t *to) {
    UNROLL for (int lane = 0; lane < LANES; lane += PIECE) {
        const unsigned piece = bits >> lane & 0xFF;
        *(Slots *)to = widen_bytes(search->set_bits[piece]) + (first + lane);
        to += __builtin_popcount(piece);
    }
    return to;
}

/* With a the atom and c the candidate, |a - c|^2 = (|a|^2 - 2 a . c) + |c|^2. */
INLINE Reals least_distance2(Reals atom[CLUSTER_SIZE][4], const Reals at[3]) {
    Reals least[4];
    UNROLL for (int l = 0; l < CLUSTER_SIZE; l++) {
        const Reals part =
            atom[l][3] + atom[l][0] * at[0] + atom[l][1] * at[1] + atom[l][2] * at[2];
        least[l % 4] = l < 4 ? part : (Reals)reals_min(least[l % 4], part);
    }
    return reals_min(reals_min(least[0], least[1]), reals_min(least[2], least[3])) +
           (at[0] * at[0] + at[1] * at[1] + at[2] * at[2]);
}

uint32_t KERNEL(search_partners)(const Search *search, Cluster cluster, int32_t counts[SHELLS]) {
    const Search own = *search;
    const Columns columns = *own.columns;
    const uint32_t *excluded = own.workspace->excluded;
    uint32_t origin[3];
    Reals atom[CLUSTER_SIZE][4];
    for (int l = 0; l < CLUSTER_SIZE; l++) {
        atom[l][3] = reals_all(0);
        UNROLL for (int a = 0; a < 3; a++) {
            const uint32_t *ticks = columns.ticks[a] + cluster.first;
            origin[a] = ticks[0];
            const Reals at =
                reals_all((Real)(int32_t)(ticks[l < cluster.count ? l : 0] - ticks[0]));
            atom[l][a] = -2 * at;
            atom[l][3] += at * at;
        }
    }
    int32_t *to[SHELLS];
    memcpy(to, own.workspace->found, sizeof to);
    Words kinds = {0};
    for (const Window *window = own.workspace->windows;
         window < own.workspace->windows + own.window_count; window++)
        for (int32_t first = window->first, end = window->end; first < end; first += LANES) {
            Reals at[3];
            UNROLL for (int a = 0; a < 3; a++) at[a] = __builtin_convertvector(
                (RealMask)(*(const Words *)(columns.ticks[a] + first) - origin[a]), Reals);
            const Reals r2 = least_distance2(atom, at);
            const RealMask listed = (r2 < own.limit2[SHELLS - 1]) &
                                    (reals_lane_numbers() < end - first) &
                                    (*(const Words *)(excluded + first) == 0);
            kinds |= (Words)listed & ((Words){0} + 1)
                                         << (*(const Words *)(columns.kind + first) & 31);
            unsigned left = reals_mask_bits(listed);
            UNROLL for (int shell = 0; shell < SHELLS; shell++) {
                const unsigned bits =
                    shell == SHELLS - 1 ? left : left & reals_mask_bits(r2 < own.limit2[shell]);
                to[shell] = append_lanes(&own, bits, first, to[shell]);
                left ^= bits;
            }
        }
    uint32_t all_kinds = 0;
    for (int lane = 0; lane < LANES; lane++)
        all_kinds |= kinds[lane];
    for (int shell = 0; shell < SHELLS; shell++)
        counts[shell] = (int32_t)(to[shell] - own.workspace->found[shell]);
    return all_kinds;
}
