/* Sums over pairs. Outliers that are far enough from a rank's bulk meet only its proxies. */
#include "outliers/direct.h"

#include <gsl/gsl_sort_double.h>

static bool is_within_reach(const DirectSums *direct, const Outlier *outlier) {
    const double *x = outlier->position, (*bulk)[2] = direct->region->bulk;
    if (!coulomb_is_split(direct->kernel))
        return false;
    double beyond[3];
    for (int d = 0; d < 3; d++)
        beyond[d] = fmax(0, fmax(-x[d] - bulk[d][0], x[d] - bulk[d][1]));
    return dot_product(beyond, beyond) < pow(split_range(direct->kernel), 2);
}

/* As join_tile, for an outlier within the reach. */
static void join_tile_split(Coulomb kernel, Tile *tile, const Outlier *outlier, double *sums) {
    const double reach = split_range(kernel);
    for (int i = 0; i < tile->count; i++) {
        double gap[3];
        for (int a = 0; a < 3; a++)
            gap[a] = outlier->position[a] - tile->position[a][i];
        const double r2 = dot_product(gap, gap);
        const PairTerm term = coulomb_term(r2 < reach * reach ? kernel : (Coulomb){0}, r2);
        add_pair_term(term, tile->charge[i], gap, tile->width, sums);
        for (int k = 0; k < tile->width; k++)
            tile->sum[k][i] +=
                charge_off_mesh(outlier) *
                term_of(k, term.potential, term.radial, (double[]){-gap[0], -gap[1], -gap[2]});
    }
}

/* Returns the cheapest side for the proxies, or zero for none, and leaves in `order` the one that
 * each outlier needs. Costs are in pairs. */
static int choose_side(const DirectSums *direct) {
    const Region *region = direct->region;
    const double count = (double)direct->bulk.count;
    int needing[MOST_SIDE + 2] = {0}, best = 0;
    proxies_enclose(direct->proxies, &direct->bulk, direct->closest);
    for (int o = 0; o < direct->outlier_count; o++) {
        const Outlier *outlier = &direct->outliers[o];
        const double side =
            count == 0 || is_within_reach(direct, outlier)
                ? INFINITY
                : proxies_side_for(direct->proxies, outlier->position, region->decay);
        needing[direct->order[o] = (size_t)fmin(ceil(side), MOST_SIDE + 1)]++;
    }
    double least = count * direct->outlier_count;
    for (int side = 1, far = 0; side <= MOST_SIDE; side++) {
        far += needing[side];
        const double proxies = side * side * side;
        const double each_charge = 20 + proxies * (2 + direct->bulk.width) / 50;
        const double cost = count * (each_charge + direct->outlier_count - far) + proxies * far;
        best = cost < least ? side : best;
        least = fmin(cost, least);
    }
    return best;
}

/* With the outliers that proxies of this side serve, or with the others. */
static void join_outliers_to(const DirectSums *direct, Tile *tile, size_t side, bool served) {
    for (int o = 0; o < direct->outlier_count; o++) {
        const Outlier *outlier = &direct->outliers[o];
        double *sums = direct->outlier_sums[o].on_mesh;
        if ((direct->order[o] <= side) != served)
            continue;
        if (is_within_reach(direct, outlier))
            join_tile_split(direct->kernel, tile, outlier, sums);
        else
            ISA_SELECT(join_tile, direct->isa)(tile, outlier, sums);
    }
}

static void join_proxies(const DirectSums *direct, int side) {
    const Points proxies = proxies_place(direct->proxies, side, direct->bulk.width);
    Tile tile;
    for (int64_t first = 0; first < direct->bulk.count; first += TILE) {
        tile_take(&tile, &direct->bulk, first);
        ISA_SELECT(proxies_load, direct->isa)(direct->proxies, &tile);
    }
    for (int64_t first = 0; first < proxies.count; first += TILE) {
        tile_take(&tile, &proxies, first);
        join_outliers_to(direct, &tile, side, true);
        tile_give(&tile, &proxies, first);
    }
}

static void join_bulk(const DirectSums *direct) {
    const int side = choose_side(direct);
    if (side)
        join_proxies(direct, side);
    Tile tile;
    for (int64_t first = 0; first < direct->bulk.count; first += TILE) {
        tile_take(&tile, &direct->bulk, first);
        if (side)
            ISA_SELECT(proxies_evaluate, direct->isa)(direct->proxies, &tile);
        join_outliers_to(direct, &tile, side, false);
        tile_give(&tile, &direct->bulk, first);
    }
}

/* Moves the entries below the middle of the box's longest axis to the front, and counts them. */
static int64_t bisect(const Points *bulk, Proxies *proxies) {
    proxies_enclose(proxies, bulk, 0);
    const double *half = proxies->half;
    const int d = half[0] >= fmax(half[1], half[2]) ? 0 : half[1] >= half[2] ? 1 : 2;
    int64_t below = 0;
    for (int64_t i = 0; i < bulk->count; i++) {
        const int32_t entry = bulk->entries[i];
        bulk->entries[i] = bulk->entries[below];
        bulk->entries[below] = entry;
        below += bulk->position[3 * (size_t)entry + d] < proxies->centre[d];
    }
    return below;
}

/* More outliers are far from a smaller box, but each box has its own proxies. */
static void join_bulk_in_boxes(const DirectSums *direct) {
    enum { MOST_BOXES = 8, LEAST_CHARGES = 10000 };
    Points box[MOST_BOXES] = {direct->bulk};
    int boxes = 1;
    for (; boxes < MOST_BOXES && direct->bulk.count >= 2 * boxes * LEAST_CHARGES &&
           direct->outlier_count > TILE;
         boxes *= 2)
        for (int k = 0; k < boxes; k++) {
            const int64_t below = bisect(&box[k], direct->proxies);
            box[boxes + k] = box[k];
            box[boxes + k].entries += below;
            box[boxes + k].count -= below;
            box[k].count = below;
        }
    for (int k = 0; k < boxes; k++) {
        DirectSums part = *direct;
        part.bulk = box[k];
        join_bulk(&part);
    }
}

/* Joins a tile of outliers to all later ones. Those with a share on the mesh come last. */
static bool join_to_later(const DirectSums *direct, int first) {
    const size_t *order = direct->order;
    const double reach = fmax(split_range(direct->kernel), direct->closest);
    NearestKernel *nearest = ISA_SELECT(nearest_in_tile, direct->isa);
    TileKernel *join = ISA_SELECT(join_tile, direct->isa);
    bool apart = true;
    Tile tile;
    tile_clear(&tile, direct->bulk.width);
    for (int i = first; i < direct->outlier_count; i++) {
        const Outlier *outlier = &direct->outliers[order[i]];
        const bool is_own = i % direct->ranks == direct->rank;
        if (is_own && outlier->share == 0 && nearest(&tile, outlier->position) > reach * reach)
            join(&tile, outlier, direct->outlier_sums[order[i]].off_mesh);
        else if (is_own)
            for (int j = first; j < first + tile.count; j++)
                apart &= direct_join_pair(direct, order[i], order[j]);
        if (tile.count < TILE)
            tile_push(&tile, outlier->position, charge_off_mesh(outlier));
    }
    for (int j = 0; j < tile.count; j++)
        tile_add_sums(&tile, j, direct->outlier_sums[order[first + j]].off_mesh);
    return apart;
}

bool cluster_sum(const DirectSums *direct) {
    const int count = direct->outlier_count;
    join_bulk_in_boxes(direct);
    gsl_sort_index(direct->order, &direct->outliers->share, OUTLIER_DOUBLES, count);
    bool apart = true;
    for (int first = 0; first < count; first += TILE)
        apart &= join_to_later(direct, first);
    return apart;
}
