#include "outliers/direct.h"

#include <string.h>

static void fill_tile(const DirectSums *direct, const int32_t *entries, Tile *tile) {
    memset(tile->sum, 0, direct->width * sizeof tile->sum[0]);
    for (int i = 0; i < TILE; i++) {
        const size_t entry = entries[i < tile->count ? i : 0];
        for (int a = 0; a < 3; a++)
            tile->position[a][i] = direct->charges->position[3 * entry + a];
        tile->charge[i] = i < tile->count ? direct->charges->charge[entry] : 0;
    }
}

static bool is_within_reach(const Region *region, const double x[3], double reach) {
    double r2 = 0;
    for (int d = 0; d < 3; d++)
        r2 += pow(fmax(0, fmax(-x[d] - region->bulk[d][0], x[d] - region->bulk[d][1])), 2);
    return r2 < reach * reach;
}

/* As join_tile, for an outlier so near that a split kernel is not yet 1 / r. */
static void join_tile_split(const DirectSums *direct, double reach, Tile *tile,
                            const Outlier *outlier, double *sums) {
    for (int i = 0; i < tile->count; i++) {
        double gap[3], r2 = 0;
        for (int a = 0; a < 3; a++) {
            gap[a] = outlier->position[a] - tile->position[a][i];
            r2 += gap[a] * gap[a];
        }
        const PairTerm term =
            r2 < reach * reach ? coulomb_term(direct->kernel, r2) : coulomb_term((Coulomb){0}, r2);
        add_pair_term(term, tile->charge[i], gap, direct->width, sums);
        for (int k = 0; k < direct->width; k++)
            tile->sum[k][i] +=
                charge_off_mesh(outlier) *
                term_of(k, term.potential, term.radial, (double[]){-gap[0], -gap[1], -gap[2]});
    }
}

void cluster_join_bulk(const DirectSums *direct) {
    const double reach = coulomb_is_split(direct->kernel) ? 6 / direct->kernel.g : 0;
    Tile tile;
    for (int64_t first = 0; first < direct->bulk_count; first += TILE) {
        const int32_t *entries = direct->bulk + first;
        tile.count = (int)fmin(TILE, (double)(direct->bulk_count - first));
        fill_tile(direct, entries, &tile);
        for (int o = 0; o < direct->outlier_count; o++) {
            const Outlier *outlier = &direct->outliers[o];
            double *sums = direct->outlier_sums[o].on_mesh;
            if (reach > 0 && is_within_reach(direct->region, outlier->position, reach))
                join_tile_split(direct, reach, &tile, outlier, sums);
            else
                ISA_SELECT(join_tile, direct->isa)(&tile, outlier, direct->width, sums);
        }
        for (int i = 0; i < tile.count; i++)
            for (int k = 0; k < direct->width; k++)
                direct->sums[(size_t)entries[i] * direct->width + k] += tile.sum[k][i];
    }
}
