#include "solve/iterative/fast_poisson.h"

#include "shared/blas.h"

#include <math.h>
#include <string.h>

/* The work per node grows with the axis; at this length it is still less than the finer levels'. */
enum { MOST_ELEMENTS = 1024 };

bool fast_poisson_fits(const NodeGrid *grid, const Metric *metric) {
    int open_axes = 0;
    for (int d = 0; d < 3; d++) {
        const Line *line = &grid->line[d];
        if (line->basis.order != 1 || line->axis.count > MOST_ELEMENTS ||
            metric->g[d][(d + 1) % 3] != 0)
            return false;
        open_axes += has_open_end(line->axis.end);
    }
    return open_axes <= 1;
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

double fast_poisson_bytes(const NodeGrid *grid) {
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

static void partition_waves(FastPoissonAxis *along, const Line *line, Arena *arena) {
    along->all = range_size(line_nodes(line));
    along->own = range_size(line_owned(line, line->axis.part));
    along->first = ARENA_NEW(arena, int, line->axis.parts);
    along->count = ARENA_NEW(arena, int, line->axis.parts);
    for (int part = 0; part < line->axis.parts && along->first && along->count; part++) {
        along->first[part] = line_owned(line, part).first - line_nodes(line).first;
        along->count[part] = range_size(line_owned(line, part));
    }
}

static void fill_waves(FastPoissonAxis *along, const Line *line, Arena *arena) {
    const int own = along->own, first = line_owned(line, line->axis.part).first;
    const size_t entries = (size_t)along->all * own;
    along->forward = ARENA_NEW(arena, double, entries);
    along->back = ARENA_NEW(arena, double, entries);
    along->stiffness = ARENA_NEW(arena, double, own);
    for (int k = 0; k < own && along->forward && along->back && along->stiffness; k++) {
        along->stiffness[k] = pow(2 * sin(angle_of(&line->axis, first + k) / 2), 2);
        for (int i = 0; i < along->all; i++) {
            along->forward[i * own + k] = wave_at(line, first + k, i);
            along->back[i * own + k] = wave_at(line, i, first + k);
        }
    }
}

static void fill_open_axis(FastPoisson *poisson, int d, Arena *arena) {
    const Line *line = &poisson->grid->line[d];
    const int all = poisson->axis[d].all;
    poisson->open = d;
    poisson->mass = ARENA_NEW(arena, double, all);
    poisson->conductance = ARENA_NEW(arena, double, all);
    poisson->pivot = ARENA_NEW(arena, double, all);
    for (int i = 0; i < all && poisson->mass && poisson->conductance; i++) {
        const int node = line_nodes(line).first + i;
        const LineRow row = line_row(line, node);
        poisson->mass[i] = row.mass;
        if (i + 1 < all)
            poisson->conductance[i] = -row.matrix[STIFFNESS][node + 1 - row.columns.first];
    }
}

fep3m_code fast_poisson_create(FastPoisson *poisson, const NodeGrid *grid) {
    Workspace *workspace = grid->workspace;
    const MeshAxis *axis = workspace->mesh->axis;
    *poisson = (FastPoisson){.grid = grid, .open = -1};
    for (int d = 0; d < 3; d++) {
        poisson->axis[d].comm = mesh_split_line(workspace->mesh, workspace->comm, d);
        partition_waves(&poisson->axis[d], &grid->line[d], &workspace->arena);
        if (has_open_end(axis[d].end))
            fill_open_axis(poisson, d, &workspace->arena);
        else
            fill_waves(&poisson->axis[d], &grid->line[d], &workspace->arena);
    }
    poisson->values = ARENA_NEW(&workspace->arena, double, count_owned(grid));
    poisson->gathered = ARENA_NEW(&workspace->arena, double, count_gathered(grid));
    return status_agree(workspace->arena.status, workspace->comm);
}

/* The values pass through stages for z, y and x. Each works along the slowest axis and makes it
 * the fastest, so three of them restore the order [z][y][x]. This is the size of one layer. */
static int layer_size(const FastPoisson *poisson, int d) {
    return (int)(count_owned(poisson->grid) / poisson->axis[d].own);
}

static void gather(const FastPoisson *poisson, int d) {
    const FastPoissonAxis *along = &poisson->axis[d];
    MPI_Datatype layer;
    MPI_Type_contiguous(layer_size(poisson, d), MPI_DOUBLE, &layer);
    MPI_Type_commit(&layer);
    MPI_Allgatherv(poisson->values, along->own, layer, poisson->gathered, along->count,
                   along->first, layer, along->comm);
    MPI_Type_free(&layer);
}

/* Ends a stage with the gathered layers from `first` on. */
static void rotate_from(const FastPoisson *poisson, int d, size_t first) {
    const size_t own = poisson->axis[d].own, size = layer_size(poisson, d);
    for (size_t k = 0; k < own; k++)
        for (size_t i = 0; i < size; i++)
            poisson->values[i * own + k] = poisson->gathered[(first + k) * size + i];
}

static void skip_axis(const FastPoisson *poisson, int d) {
    memcpy(poisson->gathered, poisson->values, count_owned(poisson->grid) * sizeof(double));
    rotate_from(poisson, d, 0);
}

static void transform(const FastPoisson *poisson, bool forward) {
    for (int d = 2; d >= 0; d--) {
        const FastPoissonAxis *along = &poisson->axis[d];
        const int size = layer_size(poisson, d);
        if (d == poisson->open) {
            skip_axis(poisson, d);
            continue;
        }
        gather(poisson, d);
        blas_multiply(size, along->own, along->all, (Matrix){poisson->gathered, size, true},
                      (Matrix){forward ? along->forward : along->back, along->own, false}, 0,
                      poisson->values, along->own);
    }
}

/* Solves (K + across M) u = load / weight in place, along the open axis. Elimination adds up
 * conductances to the ground, so that nothing cancels however long the links of the padding are.
 * Where there is no path to the ground, the last node is held at zero. */
static void solve_column(const FastPoisson *poisson, double across, double weight, double *u,
                         size_t step) {
    const End *end = poisson->grid->line[poisson->open].axis.end;
    const double *conductance = poisson->conductance;
    double *pivot = poisson->pivot;
    const int first = end[0] == END_DIRICHLET, last = poisson->axis[poisson->open].all - 1;
    double to_ground = first ? conductance[0] : 0, carried = 0;
    for (int i = first; i <= last; i++) {
        to_ground += across * poisson->mass[i];
        pivot[i] = to_ground + conductance[i];
        u[i * step] = u[i * step] / weight + carried;
        const double ratio = i < last ? conductance[i] / pivot[i] : 0;
        carried = ratio * u[i * step];
        to_ground *= ratio;
    }
    u[last * step] = end[1] != END_DIRICHLET && pivot[last] > 0 ? u[last * step] / pivot[last] : 0;
    for (int i = last - 1; i >= 0; i--)
        u[i * step] = i < first ? 0 : (u[i * step] + conductance[i] * u[(i + 1) * step]) / pivot[i];
}

static void solve_columns(const FastPoisson *poisson, const Metric *metric) {
    const int d = poisson->open, slow = (d + 2) % 3, fast = (d + 1) % 3;
    const FastPoissonAxis *axis = poisson->axis;
    for (int before = 2; before > d; before--)
        skip_axis(poisson, before);
    gather(poisson, d);
    double *column = poisson->gathered;
    for (int j = 0; j < axis[slow].own; j++)
        for (int i = 0; i < axis[fast].own; i++, column++) {
            const double across = metric->g[slow][slow] * axis[slow].stiffness[j] +
                                  metric->g[fast][fast] * axis[fast].stiffness[i];
            solve_column(poisson, across / metric->g[d][d], metric->g[d][d], column,
                         layer_size(poisson, d));
        }
    rotate_from(poisson, d, axis[d].first[poisson->grid->line[d].axis.part]);
    for (int after = d - 1; after >= 0; after--)
        skip_axis(poisson, after);
}

/* The constant, where it is a wave, has no stiffness and is dropped. */
static void divide_by_stiffness(const FastPoisson *poisson, const Metric *metric) {
    const FastPoissonAxis *axis = poisson->axis;
    double *value = poisson->values;
    for (int z = 0; z < axis[2].own; z++)
        for (int y = 0; y < axis[1].own; y++)
            for (int x = 0; x < axis[0].own; x++, value++) {
                const double stiffness = metric->g[0][0] * axis[0].stiffness[x] +
                                         metric->g[1][1] * axis[1].stiffness[y] +
                                         metric->g[2][2] * axis[2].stiffness[z];
                *value = stiffness > 0 ? *value / stiffness : 0;
            }
}

void fast_poisson_apply(const FastPoisson *poisson, const Metric *metric, const double *load,
                        double *solution) {
    const NodeGrid *grid = poisson->grid;
    nodes_take_owned(grid, load, grid->owned, poisson->values);
    transform(poisson, true);
    if (poisson->open >= 0)
        solve_columns(poisson, metric);
    else
        divide_by_stiffness(poisson, metric);
    transform(poisson, false);
    nodes_give_owned(grid, poisson->values, grid->owned, solution);
}

void fast_poisson_destroy(FastPoisson *poisson) {
    for (int d = 0; d < 3 && poisson->grid; d++)
        comm_release(&poisson->axis[d].comm);
    *poisson = (FastPoisson){0};
}
