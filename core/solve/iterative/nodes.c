#include "solve/iterative/nodes.h"

#include <string.h>

void nodes_measure(NodeGrid *grid) {
    for (int d = 0; d < 3; d++) {
        const Line *line = &grid->line[d];
        grid->stored[d] = line_span(line, line->axis.first, line->axis.owned, grid->overlap[d]);
        grid->owned[d] = line_owned(line, line->axis.part);
        const int nodes = range_size(grid->stored[d]);
        grid->size[d] = d < 2 ? plane_size(nodes) : nodes;
    }
    grid->area = (size_t)grid->size[0] * grid->size[1];
    /* Planes a power of two apart would compete for the same lines of the cache. */
    grid->plane = grid->area + PLANE_TILE;
    grid->count = grid->plane * grid->size[2];
}

static size_t face_size(const NodeGrid *grid, int d) {
    size_t size[3] = {grid->size[0], range_size(grid->stored[1]), grid->size[2]};
    size[d] = 2 * grid->overlap[d] + 1;
    return size[0] * size[1] * size[2];
}

fep3m_code nodes_create(NodeGrid *grid, Workspace *workspace) {
    grid->workspace = workspace;
    TRY(nodes_new_weights(grid, &grid->counted));
    for (int d = 0; d < 3; d++) {
        for (int node = grid->owned[d].first; node < grid->owned[d].end; node++)
            grid->counted.along[d][node - grid->stored[d].first] = 1;
        if (!ARENA_RESERVE(&workspace->arena, workspace->faces, 4 * face_size(grid, d)))
            return FEP3M_ERROR_MEMORY;
    }
    return nodes_reserve(grid, 1, 0, 0);
}

fep3m_code nodes_new_vector(const NodeGrid *grid, double **vector) {
    *vector = ARENA_NEW(&grid->workspace->arena, double, grid->count);
    return *vector ? FEP3M_OK : FEP3M_ERROR_MEMORY;
}

fep3m_code nodes_new_weights(const NodeGrid *grid, Weights *weights) {
    for (int d = 0; d < 3; d++) {
        weights->along[d] = ARENA_NEW(&grid->workspace->arena, double, grid->size[d]);
        if (!weights->along[d])
            return FEP3M_ERROR_MEMORY;
    }
    return FEP3M_OK;
}

fep3m_code nodes_reserve(const NodeGrid *grid, int slab_planes, int x_size, int y_size) {
    Workspace *workspace = grid->workspace;
    const size_t area = (size_t)(x_size > grid->size[0] ? x_size : grid->size[0]) *
                        (y_size > grid->size[1] ? y_size : grid->size[1]);
    bool fits = ARENA_RESERVE(&workspace->arena, workspace->slab, slab_planes * grid->plane);
    for (int i = 0; i < SCRATCH_PLANES; i++)
        fits = fits && ARENA_RESERVE(&workspace->arena, workspace->plane[i], area);
    return fits ? FEP3M_OK : FEP3M_ERROR_MEMORY;
}

typedef enum { LAYERS_PACK, LAYERS_ADD, LAYERS_ZERO } LayerAction;

static void visit_row(LayerAction action, int length, size_t step, double *row, double *buffer) {
    if (action == LAYERS_PACK)
        for (int i = 0; i < length; i++)
            buffer[i] = row[i * step];
    else if (action == LAYERS_ADD)
        for (int i = 0; i < length; i++)
            row[i * step] += buffer[i];
    else
        for (int i = 0; i < length; i++)
            row[i * step] = 0;
}

/* Acts on the stored nodes whose number along the axis `d` is among `layers`. Across y and z they
 * are whole rows of the array; across x they are taken column by column. */
static void visit_layers(const NodeGrid *grid, int d, Range layers, LayerAction action,
                         double *vector, double *buffer) {
    Range box[3] = {grid->stored[0], grid->stored[1], grid->stored[2]};
    box[d] = layers;
    const int rows = range_size(box[1]);
    const size_t run = (size_t)rows * grid->size[0];
    for (int z = box[2].first; z < box[2].end; z++) {
        double *first = vector + nodes_index(grid, box[0].first, box[1].first, z);
        if (d == 0)
            for (int x = 0; x < range_size(layers); x++)
                visit_row(action, rows, grid->size[0], first + x, buffer + x * rows);
        else if (action == LAYERS_PACK)
            memcpy(buffer, first, run * sizeof *first);
        else if (action == LAYERS_ADD)
            grid->workspace->doubles->combine(run, 1, buffer, 1, first);
        else
            memset(first, 0, run * sizeof *first);
        buffer += d == 0 ? (size_t)rows * range_size(layers) : run;
    }
}

static int neighbour(const Mesh *mesh, int d, int side) {
    int part[3] = {mesh->axis[0].part, mesh->axis[1].part, mesh->axis[2].part};
    const int parts = mesh->axis[d].parts, next = part[d] + 2 * side - 1;
    if (!mesh_periodic(&mesh->axis[d]) && (next < 0 || next == parts))
        return MPI_PROC_NULL;
    part[d] = (next + parts) % parts;
    return mesh_rank_of(mesh, part[0], part[1], part[2]);
}

static void sum_along(const NodeGrid *grid, int d, double *vector) {
    const Workspace *workspace = grid->workspace;
    const int depth = 2 * grid->overlap[d] + 1;
    const Range all = grid->stored[d];
    const Range shared[2] = {{all.first, all.first + depth}, {all.end - depth, all.end}};
    const int other[2] = {neighbour(workspace->mesh, d, 0), neighbour(workspace->mesh, d, 1)};
    const size_t size = face_size(grid, d);
    double *sent[2] = {workspace->faces, workspace->faces + size};
    double *received[2] = {sent[1], sent[0]};
    for (int side = 0; side < 2; side++)
        if (other[side] != MPI_PROC_NULL)
            visit_layers(grid, d, shared[side], LAYERS_PACK, vector, sent[side]);
    if (grid->line[d].axis.parts > 1) {
        MPI_Request requests[4];
        for (int side = 0; side < 2; side++) {
            received[side] = workspace->faces + (2 + side) * size;
            MPI_Irecv(received[side], (int)size, MPI_DOUBLE, other[side], !side, workspace->comm,
                      &requests[side]);
            MPI_Isend(sent[side], (int)size, MPI_DOUBLE, other[side], side, workspace->comm,
                      &requests[2 + side]);
        }
        MPI_Waitall(4, requests, MPI_STATUSES_IGNORE);
    }
    for (int side = 0; side < 2; side++)
        if (other[side] != MPI_PROC_NULL)
            visit_layers(grid, d, shared[side], LAYERS_ADD, vector, received[side]);
}

void nodes_sum(const NodeGrid *grid, double *vector) {
    for (int d = 0; d < 3; d++)
        sum_along(grid, d, vector);
}

void nodes_split(const NodeGrid *grid, double *vector) {
    for (int d = 0; d < 3; d++) {
        const Range stored = grid->stored[d], owned = grid->owned[d];
        visit_layers(grid, d, (Range){stored.first, owned.first}, LAYERS_ZERO, vector,
                     grid->workspace->faces);
        visit_layers(grid, d, (Range){owned.end, stored.end}, LAYERS_ZERO, vector,
                     grid->workspace->faces);
    }
}

/* The place in a dense array of the first owned node of a row. */
static size_t held_index(const NodeGrid *grid, const Range held[3], int y, int z) {
    const size_t row = (size_t)(z - held[2].first) * range_size(held[1]) + y - held[1].first;
    return row * range_size(held[0]) + grid->owned[0].first - held[0].first;
}

void nodes_take_owned(const NodeGrid *grid, const double *vector, const Range held[3],
                      double *values) {
    const Range *owned = grid->owned;
    for (int z = owned[2].first; z < owned[2].end; z++)
        for (int y = owned[1].first; y < owned[1].end; y++)
            memcpy(values + held_index(grid, held, y, z),
                   vector + nodes_index(grid, owned[0].first, y, z),
                   range_size(owned[0]) * sizeof *values);
}

void nodes_give_owned(const NodeGrid *grid, const double *values, const Range held[3],
                      double *vector) {
    const Range *owned = grid->owned;
    nodes_zero(grid, vector);
    for (int z = owned[2].first; z < owned[2].end; z++)
        for (int y = owned[1].first; y < owned[1].end; y++)
            memcpy(vector + nodes_index(grid, owned[0].first, y, z),
                   values + held_index(grid, held, y, z), range_size(owned[0]) * sizeof *values);
    nodes_sum(grid, vector);
}

void nodes_zero(const NodeGrid *grid, double *vector) {
    memset(vector, 0, grid->count * sizeof *vector);
}

void nodes_combine(const NodeGrid *grid, double a, const double *x, double b, double *y) {
    grid->workspace->doubles->combine(grid->count, a, x, b, y);
}

Factors nodes_factors(const NodeGrid *grid, const Weights *weights, int z) {
    return (Factors){grid->size[0], grid->size[1], weights->along[0], weights->along[1],
                     weights->along[2][z]};
}

void nodes_add_weights(const NodeGrid *grid, double factor, const Weights *weights,
                       double *vector) {
    for (int z = 0; z < grid->size[2]; z++) {
        Factors factors = nodes_factors(grid, weights, z);
        factors.common *= factor;
        grid->workspace->doubles->add(&factors, vector + z * grid->plane);
    }
}

double nodes_dot(const NodeGrid *grid, const Weights *weights, const double *vector,
                 const double *other_or_null) {
    double sum = 0;
    for (int z = 0; z < grid->size[2]; z++) {
        const Factors factors = nodes_factors(grid, weights, z);
        const size_t at = z * grid->plane;
        if (factors.common != 0)
            sum += grid->workspace->doubles->dot(&factors, vector + at,
                                                 other_or_null ? other_or_null + at : NULL);
    }
    MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_DOUBLE, MPI_SUM, grid->workspace->comm);
    return sum;
}
