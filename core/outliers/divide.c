#include "outliers/outliers.h"

#include <string.h>

/* Closer than this fraction of the transition's width, an excluded pair would not cancel. */
static const double closest_pair = 1e-4;

/* Where no rounding is allowed to show. */
static const double smooth_decay = 32;

static bool is_outlier(const Outliers *outliers, const fep3m_charges *charges, int64_t i,
                       bool uncharged) {
    return (uncharged || charges->charge[i] != 0) &&
           !is_within(outliers->placed.bulk, charges->position + 3 * i);
}

static fep3m_code reserve(Outliers *outliers, const OutlierSpec *spec,
                          const fep3m_charges *charges) {
    Arena *arena = spec->arena;
    const size_t entries = charges->count + charges->copy_count;
    int ranks;
    MPI_Comm_size(spec->comm, &ranks);
    ARENA_RESERVE(arena, outliers->rank_counts, 2 * (size_t)ranks);
    ARENA_RESERVE(arena, outliers->all, outliers->count);
    ARENA_RESERVE(arena, outliers->all_sums, outliers->count + 1);
    ARENA_RESERVE(arena, outliers->order, outliers->count);
    ARENA_RESERVE(arena, outliers->number, entries);
    ARENA_RESERVE(arena, outliers->bulk, entries);
    ARENA_RESERVE(arena, outliers->charge, entries);
    ARENA_RESERVE(arena, outliers->position, spec->job.uncharged ? 3 * entries : 0);
    ARENA_RESERVE(arena, outliers->sums, charges->count * outliers->width);
    if (outliers->placed.normal >= 0)
        slab_init(&outliers->slab, &outliers->placed, spec->box, spec->fixed->kernel,
                  outliers->count, arena);
    else
        ARENA_RESERVE(arena, outliers->proxies, 1);
    return status_agree(arena->status, spec->comm);
}

/* Gives every rank all outliers, and returns the number of this rank's other entries that need
 * sums. */
static int64_t gather(Outliers *outliers, const OutlierSpec *spec, const fep3m_charges *charges,
                      int own) {
    int rank, ranks;
    MPI_Comm_rank(spec->comm, &rank);
    MPI_Comm_size(spec->comm, &ranks);
    int *counts = outliers->rank_counts, *starts = counts + ranks;
    MPI_Allgather(&(int){own * OUTLIER_DOUBLES}, 1, MPI_INT, counts, 1, MPI_INT, spec->comm);
    for (int r = 0; r < ranks; r++)
        starts[r] = r ? starts[r - 1] + counts[r - 1] : 0;
    int next = starts[rank] / OUTLIER_DOUBLES;
    int64_t bulk_count = 0;
    for (int64_t i = 0; i < charges->count + charges->copy_count; i++) {
        const double *x = charges->position + 3 * i, charge = charges->charge[i];
        const bool is_out = is_outlier(outliers, charges, i, spec->job.uncharged);
        const double share = is_out ? region_share(&outliers->placed, x, (double[3]){0}) : 1;
        outliers->charge[i] = share * charge;
        outliers->number[i] = is_out && i < charges->count ? next : -1;
        if (outliers->number[i] >= 0)
            outliers->all[next++] = (Outlier){{x[0], x[1], x[2]}, charge, share};
        else if (i < charges->count && (spec->job.uncharged || charge != 0))
            outliers->bulk[bulk_count++] = (int32_t)i;
    }
    MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_DOUBLE, outliers->all, counts, starts, MPI_DOUBLE,
                   spec->comm);
    return bulk_count;
}

/* Returns whether no two outliers coincide. */
static bool sum_directly(Outliers *outliers, const OutlierSpec *spec, const fep3m_charges *charges,
                         int64_t bulk_count) {
    const Region *region = &outliers->placed;
    const int count = outliers->count, d = region->normal < 0 ? 0 : region->normal;
    const int side = isfinite(region->outer[d][1]) != 0;
    DirectSums direct = {.region = region,
                         .slab = region->normal < 0 ? NULL : &outliers->slab,
                         .proxies = outliers->proxies,
                         .kernel = spec->fixed->kernel,
                         .isa = spec->fixed->isa,
                         .bulk = {charges->position, charges->charge, outliers->sums,
                                  outliers->width, outliers->bulk, bulk_count},
                         .outliers = outliers->all,
                         .outlier_sums = outliers->all_sums,
                         .outlier_count = count,
                         .order = outliers->order,
                         .closest =
                             closest_pair * (region->outer[d][side] - region->inner[d][side])};
    MPI_Comm_rank(spec->comm, &direct.rank);
    MPI_Comm_size(spec->comm, &direct.ranks);
    memset(outliers->all_sums, 0, count * sizeof(OutlierSums));
    memset(outliers->sums, 0, charges->count * outliers->width * sizeof(double));
    double *coincidences = outliers->all_sums[count].on_mesh;
    *coincidences = !(direct.slab ? slab_sum(&direct) : cluster_sum(&direct));
    MPI_Allreduce(MPI_IN_PLACE, outliers->all_sums, 2 * SUM_COUNT * count + 1, MPI_DOUBLE, MPI_SUM,
                  spec->comm);
    return *coincidences == 0;
}

/* The plan makes sums for uncharged entries too, so they must lie on its mesh. */
static void bring_to_mesh(Outliers *outliers, const fep3m_charges *charges) {
    for (int64_t i = 0; i < 3 * (charges->count + charges->copy_count); i++) {
        const double *outer = outliers->placed.outer[i % 3];
        outliers->position[i] = fmin(fmax(charges->position[i], -outer[0]), outer[1]);
    }
    outliers->meshed.position = outliers->position;
}

fep3m_code outliers_divide(Outliers *outliers, const OutlierSpec *spec, const double shift[3],
                           const fep3m_charges *charges) {
    outliers->meshed = *charges;
    outliers->count = 0;
    if (!outliers->region.active)
        return FEP3M_OK;
    outliers->placed = region_moved(&outliers->region, shift);
    outliers->placed.decay = spec->job.smooth ? smooth_decay : outliers->region.decay;
    int64_t own = 0, count;
    for (int64_t i = 0; i < charges->count; i++)
        own += is_outlier(outliers, charges, i, spec->job.uncharged);
    MPI_Allreduce(&own, &count, 1, MPI_INT64_T, MPI_SUM, spec->comm);
    if (count == 0 || (double)count > outliers->region.most)
        return FEP3M_OK;

    outliers->count = (int)count;
    outliers->width = spec->job.wants & (WANT_STRESS | WANT_VIRIAL) ? SUM_COUNT : SUM_STRESS;
    TRY(reserve(outliers, spec, charges));
    const int64_t bulk_count = gather(outliers, spec, charges, (int)own);
    if (!sum_directly(outliers, spec, charges, bulk_count)) {
        outliers->count = 0;
        return FEP3M_OK;
    }
    outliers->meshed.charge = outliers->charge;
    if (spec->job.uncharged)
        bring_to_mesh(outliers, charges);
    return FEP3M_OK;
}
