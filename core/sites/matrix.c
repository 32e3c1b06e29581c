/* The matrix between targets and sources. Every rank learns all sources, and makes its own rows on
 * a small mesh of its own. */
#include "sites/points.h"
#include "sites/sites.h"

#include <string.h>

/* Near pairs cost little here and modes much, so the mesh is that of a few charges at the longest
 * reach. The margin allows for charges of one sign, whose errors add up. */
enum { MESH_CHARGES = 400 };
static const double error_margin = 10;

/* In elements, as in the near sum. */
static const double coincident = 1e-11;

typedef struct {
    double *sources, *targets; /* positions */
    int32_t source_count, target_count;
    int32_t *column_of_target; /* -1 for one that is no source */
} Gathered;

static fep3m_code gather(const Sites *sites, Arena *arena, Gathered *all) {
    int rank, ranks;
    MPI_Comm_rank(sites->comm, &rank);
    MPI_Comm_size(sites->comm, &ranks);
    int *counts = ARENA_NEW(arena, int, ranks), *starts = ARENA_NEW(arena, int, ranks);
    int64_t own = 0, total;
    for (int64_t i = 0; i < sites->count; i++)
        own += (sites->role[i] & FEP3M_SOURCE) != 0;
    MPI_Allreduce(&own, &total, 1, MPI_INT64_T, MPI_SUM, sites->comm);
    if (total > INT32_MAX / 3)
        return FAIL(arena->status, FEP3M_ERROR_MEMORY,
                    "%lld sources are too many for a matrix: use fep3m_compute_potentials",
                    (long long)total);
    *all =
        (Gathered){ARENA_NEW(arena, double, 3 * total), ARENA_NEW(arena, double, 3 * sites->count),
                   (int32_t)total, 0, ARENA_NEW(arena, int32_t, sites->count)};
    if (status_agree(arena->status, sites->comm) != FEP3M_OK || !counts || !starts)
        return FEP3M_ERROR_MEMORY;
    MPI_Allgather(&(int){3 * (int)own}, 1, MPI_INT, counts, 1, MPI_INT, sites->comm);
    for (int k = 1; k < ranks; k++)
        starts[k] = starts[k - 1] + counts[k - 1];
    size_t column = starts[rank] / 3;
    for (int64_t i = 0; i < sites->count; i++) {
        const double *x = sites->position + 3 * i;
        const bool source = sites->role[i] & FEP3M_SOURCE;
        if (sites->role[i] & FEP3M_TARGET) {
            all->column_of_target[all->target_count] = source ? (int32_t)column : -1;
            memcpy(all->targets + 3 * (size_t)all->target_count++, x, 3 * sizeof *x);
        }
        if (source)
            memcpy(all->sources + 3 * column++, x, 3 * sizeof *x);
    }
    MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_DATATYPE_NULL, all->sources, counts, starts, MPI_DOUBLE,
                   sites->comm);
    return FEP3M_OK;
}

/* Collective, as all ranks must use one discretisation for the matrix to be symmetric. */
static Parameters choose_parameters(const Sites *sites, const Domain *domain, int32_t sources) {
    Request request = sites->request;
    request.free_overlap = false;
    request.precision = FEP3M_PRECISION_DOUBLE;
    request.ranks = 1;
    request.fixed.reach = MAX_REACH;
    request.fixed.tilted = domain_tilted(domain);
    const double count = MESH_CHARGES;
    const ChargeProfile profile = {count,
                                   count,
                                   count,
                                   .pair_excess = 1,
                                   .crowding_excess = 1,
                                   .screening = 1,
                                   .error_ratio = error_margin * sqrt(fmax(sources / count, 1)),
                                   .of_potentials = true};
    Parameters parameters = model_choose(&request, domain, &profile, request.accuracy);
    MPI_Bcast(&parameters, sizeof parameters, MPI_BYTE, 0, sites->comm);
    parameters.isa = request.fixed.isa;
    parameters.threads = 1;
    return parameters;
}

/* Adds one image of an element's sources to a target's row. Returns whether any is on the target,
 * other than its own `column`. */
static bool add_near_element(const Block *block, const double local[3], const int offset[3],
                             const Image image[3], int32_t column, double *row) {
    const Frame *frame = &block->plan->frame;
    const Points *sources = &block->sources;
    const size_t cell = mesh_cell(&block->plan->mesh, image[0].slot, image[1].slot, image[2].slot);
    const double strength = image[0].sign * image[1].sign * image[2].sign * frame->per_unit;
    const bool is_own = offset[0] == 0 && offset[1] == 0 && offset[2] == 0;
    bool coincides = false;
    for (int32_t j = sources->start[cell]; j < sources->start[cell + 1] && strength != 0; j++) {
        double along[3], gap[3];
        for (int d = 0; d < 3; d++)
            along[d] = local[d] - offset[d] -
                       (image[d].mirrored ? 1 - sources->local[j][d] : sources->local[j][d]);
        frame_from_elements(frame, along, gap);
        const double r = sqrt(gap[0] * gap[0] + gap[1] * gap[1] + gap[2] * gap[2]);
        if (is_own && sources->index[j] == column)
            continue;
        coincides |= r < coincident;
        row[sources->index[j]] += strength / r;
    }
    return coincides;
}

static fep3m_code add_near(const Block *block, const Gathered *all, size_t cell) {
    const Mesh *mesh = &block->plan->mesh;
    const Points *targets = &block->targets;
    const int side = 2 * mesh->reach + 1;
    int element[3];
    element_of_cell(mesh, cell, element);
    for (int k = 0; k < side * side * side && targets->start[cell] < targets->start[cell + 1];
         k++) {
        const int offset[3] = {k % side - mesh->reach, k / side % side - mesh->reach,
                               k / side / side - mesh->reach};
        Image image[3];
        for (int d = 0; d < 3; d++)
            image[d] = mesh_image(&mesh->axis[d], element[d] + offset[d]);
        for (int32_t i = targets->start[cell]; i < targets->start[cell + 1]; i++) {
            const size_t target = targets->index[i];
            if (add_near_element(block, targets->local[i], offset, image,
                                 all->column_of_target[target],
                                 block->rows + target * block->sources.count))
                return FAIL(block->arena->status, FEP3M_ERROR_CHARGES,
                            "target %zu of this rank is on a source, or on a wall: move it away",
                            target);
        }
    }
    return FEP3M_OK;
}

static fep3m_code fill_rows(Block *block, const Gathered *all) {
    if (!points_sort(&block->targets, block->plan, all->targets, all->target_count, block->arena) ||
        !points_sort(&block->sources, block->plan, all->sources, all->source_count, block->arena))
        return FEP3M_ERROR_MEMORY;
    memset(block->rows, 0, (size_t)all->target_count * all->source_count * sizeof(double));
    for (size_t cell = 0; cell < mesh_stored(&block->plan->mesh); cell++)
        TRY(add_near(block, all, cell));
    return block->plan->has_far ? block_add_far(block) : FEP3M_OK;
}

fep3m_code sites_matrix(const Sites *sites, double *rows) {
    Status *status = sites->arena.status;
    Arena arena = {.status = status};
    Gathered all = {0};
    if (gather(sites, &arena, &all) == FEP3M_OK && all.source_count > 0) {
        const fep3m_charges charges = sites_as_charges(sites);
        const Extent extent = extent_of(sites->comm, &sites->box, &charges, true);
        const Domain domain = extent_fit(&extent, &sites->box);
        const Parameters parameters = choose_parameters(sites, &domain, all.source_count);
        Block block = {.rows = rows, .arena = &arena};
        if (all.target_count > 0 && !rows)
            status_record(status, FEP3M_ERROR_ARGUMENT, "the rows are null: pass room for them");
        else if (all.target_count > 0 && plan_create(MPI_COMM_SELF, &domain, &parameters, false,
                                                     sites->clock, status, &block.plan) == FEP3M_OK)
            fill_rows(&block, &all);
        plan_destroy(block.plan);
        status_agree(status, sites->comm);
    }
    arena_release(&arena);
    return status->code;
}
