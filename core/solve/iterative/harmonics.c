#include "solve/iterative/harmonics.h"

#include "shared/blas.h"

#include <math.h>

/* The work per node grows with the axis; at this length it is still less than the finer levels'. */
enum { MOST_ELEMENTS = 1024 };

bool harmonics_fit(const NodeGrid *grid, const Metric *metric) {
    for (int d = 0; d < 3; d++) {
        const Line *line = &grid->line[d];
        if (line->basis.order != 1 || line->axis.count > MOST_ELEMENTS ||
            line->axis.end[0] == END_OPEN || line->axis.end[1] == END_OPEN ||
            metric->g[d][(d + 1) % 3] != 0)
            return false;
    }
    return true;
}

static size_t count_owned(const NodeGrid *grid) {
    return (size_t)range_size(grid->owned[0]) * range_size(grid->owned[1]) *
           range_size(grid->owned[2]);
}

static size_t count_gathered(const NodeGrid *grid) {
    size_t most = 0;
    for (int d = 0; d < 3; d++) {
        const size_t count =
            count_owned(grid) / range_size(grid->owned[d]) * range_size(line_nodes(&grid->line[d]));
        most = count > most ? count : most;
    }
    return most;
}

double harmonics_bytes(const NodeGrid *grid) {
    double numbers = (double)count_owned(grid) + (double)count_gathered(grid);
    for (int d = 0; d < 3; d++)
        numbers += 2.0 * range_size(grid->owned[d]) * range_size(line_nodes(&grid->line[d]));
    return numbers * sizeof(double);
}

static int count_grounded(const MeshAxis *axis) {
    return (axis->end[0] == END_DIRICHLET) + (axis->end[1] == END_DIRICHLET);
}

/* The change of a wave's phase from one node to the next. */
static double angle_of(const MeshAxis *axis, int wave) {
    return M_PI * (mesh_periodic(axis) ? 2 * wave : wave + 0.5 * count_grounded(axis)) /
           axis->count;
}

/* Normalised with the nodes' masses. Each grounded node takes away a wave, from the last ones. */
static double wave_at(const Line *line, int wave, int node) {
    const MeshAxis *axis = &line->axis;
    const double phase = angle_of(axis, wave) * node;
    if (mesh_periodic(axis))
        return (cos(phase) + sin(phase)) / sqrt(axis->count);
    if (wave > axis->count - count_grounded(axis) || line_grounded(line, node))
        return 0;
    const bool unit_size = count_grounded(axis) == 0 && wave % axis->count == 0;
    return (axis->end[0] == END_DIRICHLET ? sin(phase) : cos(phase)) *
           sqrt((unit_size ? 1.0 : 2.0) / axis->count);
}

static void fill_axis(HarmonicAxis *along, const Line *line, Range owned, Arena *arena) {
    const int all = along->all = range_size(line_nodes(line)), own = along->own = range_size(owned);
    const size_t entries = (size_t)all * own;
    along->first = ARENA_NEW(arena, int, line->axis.parts);
    along->count = ARENA_NEW(arena, int, line->axis.parts);
    along->forward = ARENA_NEW(arena, double, entries);
    along->back = ARENA_NEW(arena, double, entries);
    along->stiffness = ARENA_NEW(arena, double, own);
    if (!along->first || !along->count || !along->forward || !along->back || !along->stiffness)
        return;
    for (int part = 0; part < line->axis.parts; part++) {
        along->first[part] = line_owned(line, part).first;
        along->count[part] = range_size(line_owned(line, part));
    }
    for (int k = 0; k < own; k++) {
        along->stiffness[k] = pow(2 * sin(angle_of(&line->axis, owned.first + k) / 2), 2);
        for (int i = 0; i < all; i++) {
            along->forward[i * own + k] = wave_at(line, owned.first + k, i);
            along->back[i * own + k] = wave_at(line, i, owned.first + k);
        }
    }
}

fep3m_code harmonics_create(Harmonics *harmonics, const NodeGrid *grid) {
    Workshop *shop = grid->shop;
    const MeshAxis *axis = shop->mesh->axis;
    *harmonics = (Harmonics){.grid = grid};
    for (int d = 0; d < 3; d++) {
        int part[3] = {axis[0].part, axis[1].part, axis[2].part};
        part[d] = 0;
        MPI_Comm_split(shop->comm, mesh_rank_of(shop->mesh, part[0], part[1], part[2]),
                       axis[d].part, &harmonics->axis[d].comm);
        fill_axis(&harmonics->axis[d], &grid->line[d], grid->owned[d], &shop->arena);
    }
    harmonics->values = ARENA_NEW(&shop->arena, double, count_owned(grid));
    harmonics->gathered = ARENA_NEW(&shop->arena, double, count_gathered(grid));
    return status_agree(shop->arena.status, shop->comm);
}

/* Each stage transforms the slowest axis of the values and makes it the fastest, so three of them
 * restore the order [z][y][x]. */
static void transform(const Harmonics *harmonics, bool forward) {
    for (int d = 2; d >= 0; d--) {
        const HarmonicAxis *along = &harmonics->axis[d];
        const int rest = (int)(count_owned(harmonics->grid) / along->own);
        MPI_Datatype layer;
        MPI_Type_contiguous(rest, MPI_DOUBLE, &layer);
        MPI_Type_commit(&layer);
        MPI_Allgatherv(harmonics->values, along->own, layer, harmonics->gathered, along->count,
                       along->first, layer, along->comm);
        MPI_Type_free(&layer);
        blas_multiply(rest, along->own, along->all, (Matrix){harmonics->gathered, rest, true},
                      (Matrix){forward ? along->forward : along->back, along->own, false}, 0,
                      harmonics->values, along->own);
    }
}

/* The constant, where it is a wave, has no stiffness and is dropped. */
static void divide_by_stiffness(const Harmonics *harmonics, const Metric *metric) {
    const HarmonicAxis *axis = harmonics->axis;
    double *value = harmonics->values;
    for (int z = 0; z < axis[2].own; z++)
        for (int y = 0; y < axis[1].own; y++)
            for (int x = 0; x < axis[0].own; x++, value++) {
                const double stiffness = metric->g[0][0] * axis[0].stiffness[x] +
                                         metric->g[1][1] * axis[1].stiffness[y] +
                                         metric->g[2][2] * axis[2].stiffness[z];
                *value = stiffness > 0 ? *value / stiffness : 0;
            }
}

void harmonics_apply(const Harmonics *harmonics, const Metric *metric, const double *load,
                     double *solution) {
    const NodeGrid *grid = harmonics->grid;
    nodes_take_owned(grid, load, grid->owned, harmonics->values);
    transform(harmonics, true);
    divide_by_stiffness(harmonics, metric);
    transform(harmonics, false);
    nodes_give_owned(grid, harmonics->values, grid->owned, solution);
}

void harmonics_destroy(Harmonics *harmonics) {
    for (int d = 0; d < 3 && harmonics->grid; d++)
        MPI_Comm_free(&harmonics->axis[d].comm);
    *harmonics = (Harmonics){0};
}
