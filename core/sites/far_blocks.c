/* The mesh's part of the matrix. Between two elements it is one block over their modes, which
 * depends only on their offset, except along an axis with a wall. So one solve for each mode gives
 * all blocks, and the rest is matrix products. */
#include "shared/blas.h"
#include "sites/points.h"

#include <string.h>

typedef struct {
    const Block *block;
    const Mesh *mesh;
    const Modes *modes;
    int reference[3]; /* the source element that was solved for */
    double *blocks;   /* [target element][target mode][source mode] */
    double *flipped, *response, *product;
} Workspace;

/* Charges on the Gauss points of one element, which can have any moments. */
typedef struct {
    fep3m_charges charges;
    double *position, *charge, *weighted_modes; /* the last is [point][mode] */
} GaussPoints;

static bool gauss_points_init(GaussPoints *points, const Workspace *work) {
    const Frame *frame = &work->block->plan->frame;
    const size_t side = work->modes->order + 1, count = side * side * side,
                 modes = work->modes->count;
    double node[MAX_NODES], weight[MAX_NODES];
    gauss_legendre((int)side, node, weight);
    if (!ARENA_RESERVE(work->block->arena, points->position, 3 * count) ||
        !ARENA_RESERVE(work->block->arena, points->charge, count) ||
        !ARENA_RESERVE(work->block->arena, points->weighted_modes, count * modes))
        return false;
    for (size_t i = 0; i < count; i++) {
        const size_t n[3] = {i % side, i / side % side, i / side / side};
        double local[3], along[3], *x = points->position + 3 * i;
        for (int d = 0; d < 3; d++)
            along[d] = work->reference[d] + (local[d] = node[n[d]]);
        frame_from_elements(frame, along, x);
        for (int a = 0; a < 3; a++)
            x[a] = frame->origin[a] + frame->unit * x[a];
        double *values = points->weighted_modes + i * modes;
        mode_values(work->modes, local, values);
        for (size_t m = 0; m < modes; m++)
            for (int d = 0; d < 3; d++)
                values[m] *= weight[n[d]] * (2 * work->modes->degrees[m][d] + 1);
        points->charge[i] = 1;
    }
    points->charges = (fep3m_charges){sizeof(fep3m_charges), (int64_t)count,
                                      .position = points->position, .charge = points->charge};
    return true;
}

static void store_column(const Workspace *work, const Layers *solution, double factor, int column) {
    const MeshAxis *axis = work->mesh->axis;
    const size_t modes = work->modes->count;
    for (size_t m = 0; m < modes; m++)
        for (int z = 0; z < axis[2].count; z++)
            for (int y = 0; y < axis[1].count; y++) {
                const double *from = layers_row(solution, (int)m, y, z);
                for (int x = 0; x < axis[0].count; x++)
                    work->blocks[(mesh_cell(work->mesh, x, y, z) * modes + m) * modes + column] =
                        factor * from[x];
            }
}

static fep3m_code solve_blocks(const Workspace *work, GaussPoints *points) {
    Plan *plan = work->block->plan;
    Far *far = &plan->far;
    const int modes = work->modes->count;
    if (!gauss_points_init(points, work))
        return FEP3M_ERROR_MEMORY;
    TRY(far_reserve(far, WANT_POTENTIAL, false));
    TRY(plan_statistics(plan, &points->charges, &(ChargeStatistics){0}));
    const Cells *cells = &plan->distribution.cells;
    for (int m = 0; m < modes; m++) {
        for (int64_t i = 0; i < points->charges.count; i++)
            points->charge[i] = points->weighted_modes[i * modes + m];
        distribute_update_charges(&plan->distribution, points->charge);
        Solution solution;
        TRY(far_load(far, cells, false));
        TRY(far_respond(far, (PoissonQuery){RESPONSE_POTENTIAL, true, 1}, &solution));
        store_column(work, &solution.polynomials,
                     far_evaluation(far, cells, plan->frame.per_unit).factor, m);
    }
    return FEP3M_OK;
}

/* The element whose block serves these two. Along an open axis, a target below the source is the
 * mirror image of one above it: such axes are set in `mirrored`. */
static size_t block_index(const Mesh *mesh, const int target[3], const int source[3],
                          int *mirrored) {
    int at[3];
    *mirrored = 0;
    for (int d = 0; d < 3; d++) {
        const MeshAxis *axis = &mesh->axis[d];
        at[d] = mesh_has_wall(axis) ? target[d] : target[d] - source[d];
        *mirrored |= (at[d] < 0 && !mesh_periodic(axis)) << d;
        if (at[d] < 0)
            at[d] = mesh_periodic(axis) ? at[d] + axis->count : -at[d];
    }
    return mesh_cell(mesh, at[0], at[1], at[2]);
}

static void mirror_rows(const Modes *modes, int axes, int32_t count, const double *from,
                        double *to) {
    for (int m = 0; m < modes->count; m++) {
        int odd = 0;
        for (int d = 0; d < 3; d++)
            odd ^= axes >> d & modes->degrees[m][d] & 1;
        for (size_t k = m; k < (size_t)count * modes->count; k += modes->count)
            to[k] = odd ? -from[k] : from[k];
    }
}

/* Fills `response`: the potential at each target from each mode of the source element. */
static void respond_to(const Workspace *work, const int source[3]) {
    const Points *targets = &work->block->targets;
    const int modes = work->modes->count;
    for (size_t cell = 0; cell < mesh_stored(work->mesh); cell++) {
        const int32_t count = targets->start[cell + 1] - targets->start[cell];
        const size_t first = (size_t)targets->start[cell] * modes;
        int target[3], mirrored;
        if (count == 0)
            continue;
        element_of_cell(work->mesh, cell, target);
        const size_t index = block_index(work->mesh, target, source, &mirrored);
        if (mirrored)
            mirror_rows(work->modes, mirrored, count, targets->modes + first, work->flipped);
        blas_multiply(count, modes, modes,
                      (Matrix){mirrored ? work->flipped : targets->modes + first, modes, false},
                      (Matrix){work->blocks + index * modes * modes, modes, false}, 0,
                      work->response + first, modes);
        if (mirrored)
            mirror_rows(work->modes, mirrored, count, work->response + first,
                        work->response + first);
    }
}

static void add_columns(const Workspace *work, size_t cell) {
    const Points *targets = &work->block->targets, *sources = &work->block->sources;
    const int32_t first = sources->start[cell], count = sources->start[cell + 1] - first;
    const int modes = work->modes->count;
    blas_multiply(targets->count, count, modes, (Matrix){work->response, modes, false},
                  (Matrix){sources->modes + (size_t)first * modes, modes, true}, 0, work->product,
                  count);
    for (size_t i = 0; i < (size_t)targets->count; i++) {
        double *row = work->block->rows + (size_t)targets->index[i] * sources->count;
        for (int32_t j = 0; j < count; j++)
            row[sources->index[first + j]] += work->product[i * count + j];
    }
}

static bool has_blocks_of(const Mesh *mesh, const int element[3], const int reference[3]) {
    bool same = true;
    for (int d = 0; d < 3; d++)
        same &= reference[d] == (mesh_has_wall(&mesh->axis[d]) ? element[d] : 0);
    return same;
}

static fep3m_code add_sources(Workspace *work, GaussPoints *points) {
    const Points *sources = &work->block->sources;
    bool solved = false;
    for (size_t cell = 0; cell < mesh_stored(work->mesh); cell++) {
        const size_t count = sources->start[cell + 1] - sources->start[cell];
        int source[3];
        element_of_cell(work->mesh, cell, source);
        if (count == 0 || !has_blocks_of(work->mesh, source, work->reference))
            continue;
        if (!solved)
            TRY(solve_blocks(work, points));
        solved = true;
        if (!ARENA_RESERVE(work->block->arena, work->product, count * work->block->targets.count))
            return FEP3M_ERROR_MEMORY;
        respond_to(work, source);
        add_columns(work, cell);
    }
    return FEP3M_OK;
}

fep3m_code block_add_far(const Block *block) {
    const Mesh *mesh = &block->plan->mesh;
    const size_t modes = block->plan->far.modes.count, values = block->targets.count * modes;
    Workspace work = {block,
                      mesh,
                      &block->plan->far.modes,
                      .blocks = ARENA_NEW(block->arena, double, mesh_stored(mesh) * modes * modes),
                      .flipped = ARENA_NEW(block->arena, double, values),
                      .response = ARENA_NEW(block->arena, double, values)};
    GaussPoints points = {0};
    fep3m_code code = block->arena->status->code;
    const int blas_threads = blas_swap_threads(1);
    for (size_t cell = 0; cell < mesh_stored(mesh) && code == FEP3M_OK; cell++) {
        element_of_cell(mesh, cell, work.reference);
        if (has_blocks_of(mesh, work.reference, work.reference))
            code = add_sources(&work, &points);
    }
    blas_swap_threads(blas_threads);
    return code;
}
