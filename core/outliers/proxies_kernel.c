#include "outliers/proxies.h"
#include "shared/reals_math.h"

/* So many vectors of charges go together, and share each proxy's loads and stores. */
enum { GROUP = VECTOR_BYTES == 64 ? 4 : 2, LOADED = 8 };

typedef Doubles Lagrange[3][MOST_SIDE];

/* The polynomials at the tile's charges from `first` on, or zero beyond its end. */
static void lagrange_values(const Proxies *proxies, const Tile *tile, int first, Lagrange value) {
    if (first >= tile->count) {
        memset(value, 0, sizeof(Lagrange));
        return;
    }
    for (int d = 0; d < 3; d++) {
        const Doubles x =
            (doubles_load(tile->position[d] + first) - proxies->centre[d]) * (1 / proxies->half[d]);
        Doubles before = doubles_all(1), after = before;
        for (int i = 0; i < proxies->side; before *= x - proxies->node[i++])
            value[d][i] = before * proxies->weight[i];
        for (int i = proxies->side - 1; i >= 0; after *= x - proxies->node[i--])
            value[d][i] *= after;
    }
}

void KERNEL(proxies_load)(Proxies *proxies, Tile *tile) {
    const int side = proxies->side;
    for (int first = 0; first < tile->count; first += LOADED * DOUBLE_LANES) {
        Lagrange value[LOADED];
        for (int v = 0, i = first; v < LOADED; v++, i += DOUBLE_LANES) {
            lagrange_values(proxies, tile, i, value[v]);
            for (int z = 0; z < side && i < tile->count; z++)
                value[v][2][z] *= doubles_load(tile->charge + i);
        }
        for (int line = 0; line < side * side; line++) {
            Doubles across[LOADED];
            UNROLL for (int v = 0; v < LOADED; v++) {
                across[v] = value[v][2][line / side] * value[v][1][line % side];
            }
            for (int x = 0; x < side; x++) {
                Doubles sum = {0};
                UNROLL for (int v = 0; v < LOADED; v++) sum += across[v] * value[v][0][x];
                proxies->charge[line * side + x] += reals_total(sum);
            }
        }
    }
}

/* For `count` of the sums, from number `from` on. */
INLINE void interpolate(const Proxies *proxies, Lagrange value[GROUP], int from, int count,
                        Tile *tile, int first) {
    const int side = proxies->side, width = tile->width;
    const double *sums = proxies->sums + from;
    Doubles total[GROUP][4] = {0};
    for (int line = 0; line < side * side; line++) {
        Doubles along[GROUP][4] = {0};
        for (int x = 0; x < side; x++, sums += width) {
            UNROLL for (int v = 0; v < GROUP; v++) {
                UNROLL for (int k = 0; k < count; k++) along[v][k] += sums[k] * value[v][0][x];
            }
        }
        UNROLL for (int v = 0; v < GROUP; v++) {
            const Doubles across = value[v][2][line / side] * value[v][1][line % side];
            UNROLL for (int k = 0; k < count; k++) total[v][k] += across * along[v][k];
        }
    }
    for (int v = 0, i = first; v < GROUP && i < tile->count; v++, i += DOUBLE_LANES)
        for (int k = 0; k < count; k++)
            doubles_store(tile->sum[from + k] + i,
                          doubles_load(tile->sum[from + k] + i) + total[v][k]);
}

void KERNEL(proxies_evaluate)(Proxies *proxies, Tile *tile) {
    for (int first = 0; first < tile->count; first += GROUP * DOUBLE_LANES) {
        Lagrange value[GROUP];
        for (int v = 0; v < GROUP; v++)
            lagrange_values(proxies, tile, first + v * DOUBLE_LANES, value[v]);
        interpolate(proxies, value, 0, SUM_STRESS, tile, first);
        for (int from = SUM_STRESS; from < tile->width; from += 3)
            interpolate(proxies, value, from, 3, tile, first);
    }
}
