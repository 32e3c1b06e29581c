#include "outliers/region.h"

#include <string.h>

/* So many of the charges may lie beyond each face of the bulk. */
static const double outlying_fraction = 0.012;
enum { FEWEST_CHARGES = 40, MAX_BISECTIONS = 100 };

/* As fractions of the bulk's size: how far beyond the others a charge is an outlier, the room that
 * the bulk gets, and the width of the transition. */
static const double apart = 0.15, room = 0.025, taper = 0.02;

static bool takes_part(const RegionSpec *spec, const fep3m_charges *charges, int64_t i) {
    return spec->uncharged || charges->charge[i] != 0;
}

static void count_beyond(const RegionSpec *spec, const fep3m_charges *charges, const Extent *faces,
                         double counts[3][2]) {
    memset(counts, 0, 6 * sizeof(double));
    for (int64_t i = 0; i < charges->count; i++)
        for (int d = 0; d < 3 && takes_part(spec, charges, i); d++) {
            counts[d][0] += -charges->position[3 * i + d] > faces->outmost[d][0];
            counts[d][1] += charges->position[3 * i + d] > faces->outmost[d][1];
        }
    MPI_Allreduce(MPI_IN_PLACE, counts, 6, MPI_DOUBLE, MPI_SUM, spec->comm);
}

static bool is_periodic(const Domain *box, int d) {
    return box->end[d][0] == END_PERIODIC;
}

static double width_of(const Extent *extent, int d) {
    return extent->outmost[d][0] + extent->outmost[d][1];
}

static double size_of(const Domain *box, const Extent *extent) {
    double size = 0;
    for (int d = 0; d < 3; d++)
        size = fmax(size, is_periodic(box, d) ? box->edge[d][d] : width_of(extent, d));
    return size;
}

/* Faces with no more than `most` charges beyond each, by bisection to a hundredth of their size. */
static Extent quantiles(const RegionSpec *spec, const fep3m_charges *charges, const Extent *extent,
                        double most) {
    Extent low, high = *extent, middle;
    for (int face = 0; face < 6; face++)
        low.outmost[face / 2][face % 2] = -extent->outmost[face / 2][1 - face % 2];
    double unknown = size_of(spec->box, extent);
    for (int round = 0; round < MAX_BISECTIONS && unknown > 0.01 * size_of(spec->box, &low);
         round++, unknown /= 2) {
        double counts[3][2];
        for (int d = 0; d < 3; d++)
            for (int side = 0; side < 2; side++)
                middle.outmost[d][side] = 0.5 * (low.outmost[d][side] + high.outmost[d][side]);
        count_beyond(spec, charges, &middle, counts);
        for (int d = 0; d < 3; d++)
            for (int side = 0; side < 2; side++)
                (counts[d][side] > most ? &low : &high)->outmost[d][side] = middle.outmost[d][side];
    }
    return high;
}

/* Shrinks `faces` round the charges within them, and returns the number of the others. */
static double shrink(const RegionSpec *spec, const fep3m_charges *charges, Extent *faces) {
    Extent within = {{{-INFINITY, -INFINITY}, {-INFINITY, -INFINITY}, {-INFINITY, -INFINITY}}};
    const Extent limit = *faces;
    double others = 0;
    for (int64_t i = 0; i < charges->count; i++) {
        const double *x = charges->position + 3 * i;
        if (!takes_part(spec, charges, i))
            continue;
        const bool is_in = is_within(limit.outmost, x);
        others += !is_in;
        for (int d = 0; d < 3 && is_in; d++) {
            within.outmost[d][0] = fmax(within.outmost[d][0], -x[d]);
            within.outmost[d][1] = fmax(within.outmost[d][1], x[d]);
        }
    }
    MPI_Allreduce(within.outmost, faces->outmost, 6, MPI_DOUBLE, MPI_MAX, spec->comm);
    MPI_Allreduce(MPI_IN_PLACE, &others, 1, MPI_DOUBLE, MPI_SUM, spec->comm);
    return others;
}

static Extent widened_where_open(const Domain *box, Extent extent, double margin) {
    for (int d = 0; d < 3; d++)
        for (int side = 0; side < 2; side++)
            extent.outmost[d][side] += is_periodic(box, d) ? INFINITY : margin;
    return extent;
}

/* Rough times in ns per atom. A mesh over more room costs as the root of that, since its elements
 * grow too. Most costs are in the outliers that are close: to a cluster, or in a slab to each
 * other. */
static bool saves_time(const Region *region, const Extent *extent, const Extent *bulk, double size,
                       double outliers, double distant, double count) {
    double growth = 1;
    for (int d = 0; d < 3; d++)
        if (region->normal < 0 || region->normal == d)
            growth *= (width_of(extent, d) + room * size) / (width_of(bulk, d) + room * size);
    const double sums = region->normal < 0 ? 1.2 * (outliers - distant + fmin(distant, 120))
                                           : 700 * outliers * (outliers - 1) / count *
                                                 fmin(1, size / width_of(extent, region->normal)) /
                                                 slab_crowding(outliers);
    return sums < 100 + 800 * (sqrt(growth) - 1);
}

/* A slab's waves converge fast across half a period, and a split kernel is 1 / r beyond 6 / g. */
static void place_faces(const RegionSpec *spec, const Extent *extent, const Extent *bulk,
                        double size, Region *region) {
    double gap = 0;
    for (int d = 0; d < 3 && region->normal >= 0; d++)
        gap = fmax(gap,
                   d == region->normal ? split_range(spec->kernel) : 0.5 * spec->box->edge[d][d]);
    for (int d = 0; d < 3; d++)
        for (int side = 0; side < 2; side++) {
            const double face = bulk->outmost[d][side];
            const bool has_left =
                region->normal < 0 || (region->normal == d && extent->outmost[d][side] > face);
            region->bulk[d][side] = has_left ? face + room * size : INFINITY;
            region->inner[d][side] = region->bulk[d][side] + gap;
            region->outer[d][side] = region->inner[d][side] + taper * size;
        }
}

Region region_choose(const RegionSpec *spec, const fep3m_charges *charges, const Extent *extent) {
    const Domain *box = spec->box;
    Region region = {.normal = -1};
    const int periodic = is_periodic(box, 0) + is_periodic(box, 1) + is_periodic(box, 2);
    if (periodic % 2 || domain_walled(box))
        return region;
    double area = 1, sums[2] = {0};
    for (int d = 0; d < 3 && periodic; d++) {
        region.normal = is_periodic(box, d) ? region.normal : d;
        area *= is_periodic(box, d) ? box->edge[d][d] : 1;
    }
    for (int64_t i = 0; i < charges->count; i++) {
        sums[0] += charges->charge[i] != 0;
        sums[1] += charges->charge[i] * charges->charge[i];
    }
    MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_DOUBLE, MPI_SUM, spec->comm);
    const double count = sums[0], squares = sums[1];
    if (count < FEWEST_CHARGES)
        return region;

    Extent bulk = quantiles(spec, charges, extent, ceil(outlying_fraction * count) + 2);
    const double size = size_of(box, &bulk);
    Extent vicinity = widened_where_open(box, bulk, 0.6 * size);
    bulk = widened_where_open(box, bulk, apart * size);
    const double outliers = shrink(spec, charges, &bulk),
                 distant = shrink(spec, charges, &vicinity);
    if (!(size > 0) || outliers == 0 ||
        !saves_time(&region, extent, &bulk, size, outliers, distant, count))
        return region;
    place_faces(spec, extent, &bulk, size, &region);
    region.active = true;
    region.most = 2 * outliers + fmin(4 + 0.02 * count, 100);
    const double force = 2 * M_PI * squares / (periodic ? area : size * size);
    region.decay = ceil(fmin(fmax(log(force / spec->accuracy), 12), 32));
    return region;
}

/* The mesh leaves room of its own round an extent, and that holds most of the transition. */
Extent region_extent(const Region *region, const Extent *extent) {
    Extent covered = *extent;
    for (int d = 0; d < 3 && region->active; d++) {
        for (int side = 0; side < 2; side++)
            if (isfinite(region->outer[d][side]))
                covered.outmost[d][side] = region->outer[d][side];
        const double width = width_of(&covered, d);
        for (int side = 0; side < 2; side++)
            covered.outmost[d][side] -= isfinite(region->outer[d][side]) ? 0.02 * width : 0;
    }
    return covered;
}

Region region_moved(const Region *region, const double shift[3]) {
    Region moved = *region;
    for (int d = 0; d < 3; d++)
        for (int side = 0; side < 2; side++) {
            const double outwards = side ? shift[d] : -shift[d];
            moved.bulk[d][side] += outwards;
            moved.inner[d][side] += outwards;
            moved.outer[d][side] += outwards;
        }
    return moved;
}

double region_share(const Region *region, const double x[3], double gradient[3]) {
    double share[3] = {1, 1, 1}, slope[3] = {0};
    for (int d = 0; d < 3; d++)
        for (int side = 0; side < 2; side++) {
            const double sign = side ? 1 : -1, beyond = sign * x[d] - region->inner[d][side];
            if (beyond <= 0)
                continue;
            const double width = region->outer[d][side] - region->inner[d][side];
            const double s = fmin(beyond / width, 1);
            share[d] = 1 - s * s * s * (10 - 15 * s + 6 * s * s);
            slope[d] = -30 * s * s * (1 - s) * (1 - s) * sign / width;
        }
    for (int d = 0; d < 3; d++)
        gradient[d] = slope[d] * share[(d + 1) % 3] * share[(d + 2) % 3];
    return share[0] * share[1] * share[2];
}
