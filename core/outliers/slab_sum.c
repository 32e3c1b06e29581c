/* Charges meet through the waves of a plane between them. One plane lies on each face of the bulk,
 * and another sweeps through the outliers, in the order of their heights. */
#include "outliers/direct.h"

#include <gsl/gsl_sort_double.h>
#include <string.h>

/* Outliers pass the plane in groups that fill a vector. */
enum { GROUP = TILE_PADDING };

/* For sources and targets that are at least `gap` apart. */
static Plane plane_new(Slab *slab, double sign, double place, double gap) {
    Plane plane = {slab, sign, place, .step = 1};
    for (; plane.end < slab->wave_count && slab->waves[plane.end].length * gap <= slab->decay;
         plane.end++)
        memset(slab->waves[plane.end].moment, 0, sizeof slab->waves->moment);
    return plane;
}

/* Away from the sources. */
static void plane_move(Plane *plane, double place) {
    const double distance = plane->sign * (place - plane->place);
    plane->place = place;
    plane->total[1] += distance * plane->total[0];
    for (int w = plane->first; w < plane->end; w += plane->step) {
        double(*moment)[2] = plane->slab->waves[w].moment;
        const double exponent = plane->slab->waves[w].length * distance;
        const double decayed = exponent < 100 ? exp(-exponent) : 0;
        for (int part = 0; part < 2; part++) {
            moment[1][part] = decayed * (moment[1][part] + distance * moment[0][part]);
            moment[0][part] *= decayed;
        }
    }
}

static double height_at(const DirectSums *direct, int64_t i) {
    return direct->outliers[direct->order[i]].position[direct->slab->normal];
}

typedef enum { ON_MESH, OFF_MESH } Part;

/* These take a run of the outliers in their order. */
static void load_outliers(const DirectSums *direct, Plane *plane, Portion run, Part part) {
    Tile tile;
    for (int64_t i = run.first; i < run.end;) {
        for (tile_clear(&tile, direct->bulk.width); i < run.end && tile.count < TILE; i++) {
            const Outlier *outlier = &direct->outliers[direct->order[i]];
            const double share = part == ON_MESH ? outlier->share : 1 - outlier->share;
            if (share > 0)
                tile_push(&tile, outlier->position, share * outlier->charge);
        }
        ISA_SELECT(plane_load, direct->isa)(plane, &tile);
    }
}

static void evaluate_outliers(const DirectSums *direct, Plane *plane, Portion run, Part part) {
    Tile tile;
    for (int64_t first = run.first; first < run.end; first += TILE) {
        tile_clear(&tile, direct->bulk.width);
        for (int64_t i = first; i < run.end && i < first + TILE; i++)
            tile_push(&tile, direct->outliers[direct->order[i]].position, 0);
        ISA_SELECT(plane_evaluate, direct->isa)(plane, &tile);
        for (int i = 0; i < tile.count; i++) {
            OutlierSums *sums = &direct->outlier_sums[direct->order[first + i]];
            tile_add_sums(&tile, i, part == ON_MESH ? sums->on_mesh : sums->off_mesh);
        }
    }
}

/* With the outliers on one side that have charge off the mesh. */
static void join_bulk(const DirectSums *direct, int side) {
    Slab *slab = direct->slab;
    const double outwards = side ? 1 : -1;
    const double face = outwards * direct->region->bulk[slab->normal][side];
    const double inner = direct->region->inner[slab->normal][side];
    const int count = direct->outlier_count;
    int beyond = 0;
    while (beyond < count &&
           outwards * height_at(direct, side ? count - 1 - beyond : beyond) > inner)
        beyond++;
    if (beyond == 0)
        return;
    const Portion run = side ? (Portion){count - beyond, count} : (Portion){0, beyond};
    const double gap = fabs(height_at(direct, side ? run.first : run.end - 1) - face);
    Tile tile;
    Plane plane = plane_new(slab, outwards, face, gap);
    for (int64_t first = 0; first < direct->bulk.count; first += TILE) {
        tile_take(&tile, &direct->bulk, first);
        ISA_SELECT(plane_load, direct->isa)(&plane, &tile);
    }
    evaluate_outliers(direct, &plane, run, ON_MESH);
    plane = plane_new(slab, -outwards, face, gap);
    load_outliers(direct, &plane, run, OFF_MESH);
    for (int64_t first = 0; first < direct->bulk.count; first += TILE) {
        tile_take(&tile, &direct->bulk, first);
        ISA_SELECT(plane_evaluate, direct->isa)(&plane, &tile);
        tile_give(&tile, &direct->bulk, first);
    }
}

static Portion group_from(const DirectSums *direct, int first) {
    return (Portion){first,
                     first + GROUP < direct->outlier_count ? first + GROUP : direct->outlier_count};
}

/* How many outliers lie far enough below the group from `first` on to meet it through waves. */
static int count_below(const DirectSums *direct, int first) {
    int low = 0;
    for (int high = first; low < high;) {
        const int middle = (low + high) / 2;
        if (height_at(direct, first) - height_at(direct, middle) >= direct->slab->separation)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* The ranks take the waves in turn. */
static Plane sweeping_plane(const DirectSums *direct, double sign, int start) {
    Plane plane = plane_new(direct->slab, sign, height_at(direct, start), direct->slab->separation);
    plane.first = direct->rank;
    plane.step = direct->ranks;
    return plane;
}

static void sweep(const DirectSums *direct, Part part) {
    const int last = (direct->outlier_count - 1) / GROUP * GROUP;
    Plane plane = sweeping_plane(direct, 1, 0);
    for (int first = GROUP; first <= last; first += GROUP) {
        plane_move(&plane, height_at(direct, first));
        const Portion passed = {count_below(direct, first - GROUP), count_below(direct, first)};
        load_outliers(direct, &plane, passed, part);
        evaluate_outliers(direct, &plane, group_from(direct, first), part);
    }
    plane = sweeping_plane(direct, -1, last);
    for (int first = last; first >= GROUP; first -= GROUP) {
        plane_move(&plane, height_at(direct, first));
        const Portion passed = {count_below(direct, first - GROUP), count_below(direct, first)};
        load_outliers(direct, &plane, group_from(direct, first), part);
        evaluate_outliers(direct, &plane, passed, part);
    }
}

bool slab_sum(const DirectSums *direct) {
    const int count = direct->outlier_count;
    gsl_sort_index(direct->order, direct->outliers->position + direct->slab->normal,
                   OUTLIER_DOUBLES, count);
    for (int side = 0; side < 2; side++)
        join_bulk(direct, side);
    bool any_on_mesh = false, apart = true;
    for (int i = 0; i < count; i++)
        any_on_mesh |= direct->outliers[i].share > 0;
    sweep(direct, OFF_MESH);
    if (any_on_mesh)
        sweep(direct, ON_MESH);
    for (int i = direct->rank; i < count; i += direct->ranks)
        for (int j = count_below(direct, i / GROUP * GROUP); j <= i; j++)
            apart &= direct_join_pair(direct, direct->order[i], direct->order[j]);
    return apart;
}
