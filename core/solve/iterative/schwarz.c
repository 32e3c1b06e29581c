#include "solve/iterative/schwarz.h"

#include "solve/iterative/eigen.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_WINDOW = 2 * ((1 + SHEARED_ELEMENTS) * MAX_NODES + MAX_PADDING) };

/* Slower modes, which only padding and Neumann walls have, are left to the coarser levels. */
static const double LEAST_EIGENVALUE = 1;

/* Where one axis is much stiffer than the others, blending more than doubles some corrections,
 * which would make the cycle indefinite. */
static const double DAMPING = 1.15;

static Range window_of(const NodeGrid *grid, int d, int element) {
    const Line *line = &grid->line[d];
    Range window = line_span(line, element, 1, grid->overlap[d]);
    window.first += line_grounded(line, window.first);
    window.end -= line_grounded(line, window.end - 1);
    return window;
}

/* An element's weight at the node that lies `depth` nodes inside one of its vertices. */
static double partition_of_unity(const Basis *basis, int overlap, int depth) {
    if (depth > overlap)
        return 1;
    const double x = copysign(basis->node[abs(depth)] / basis->node[overlap + 1], depth);
    return 0.5 + x * (15 + x * x * (3 * x * x - 10)) / 16;
}

static double blend(const NodeGrid *grid, int d, int element, int node) {
    const Line *line = &grid->line[d];
    const bool periodic = mesh_periodic(&line->axis);
    const int order = line->basis.order, depth = node - element * order;
    double weight = 1;
    if (periodic || element > 0)
        weight *= partition_of_unity(&line->basis, grid->overlap[d], depth);
    if (periodic || element < line->axis.count - 1)
        weight *= partition_of_unity(&line->basis, grid->overlap[d], order - depth);
    return weight;
}

static fep3m_code append_window(Schwarz *schwarz, int d, int element, int first_mode) {
    const NodeGrid *grid = schwarz->grid;
    const Range window = window_of(grid, d, element);
    const int n = range_size(window);
    const Range modes = {first_mode, first_mode + n};
    double *plain = banded_append(&schwarz->plain.banded[d], grid, d, modes, window);
    double *blended = banded_append(&schwarz->blended.banded[d], grid, d, modes, window);
    if (!plain || !blended)
        return FEP3M_ERROR_MEMORY;
    double mass[MAX_WINDOW];
    for (int i = 0; i < n; i++) {
        const LineRow row = line_row(&grid->line[d], window.first + i);
        mass[i] = row.mass;
        for (int node = row.columns.first; node < row.columns.end; node++)
            if (range_holds(window, node))
                plain[i * n + node - window.first] =
                    row.matrix[STIFFNESS][node - row.columns.first];
    }
    TRY(eigen_modes(n, mass, plain, schwarz->value[d] + first_mode, grid->workspace->arena.status));
    for (int i = 0; i < n; i++) {
        const double weight = blend(grid, d, element, window.first + i);
        for (int mode = 0; mode < n; mode++)
            blended[mode * n + i] = weight * plain[mode * n + i];
    }
    return FEP3M_OK;
}

static fep3m_code create_axis(Schwarz *schwarz, int d) {
    const NodeGrid *grid = schwarz->grid;
    const MeshAxis *axis = &grid->line[d].axis;
    const int end = axis->first + axis->owned;
    int modes = 0;
    for (int element = axis->first; element < end; element++)
        modes += range_size(window_of(grid, d, element));
    TRY(banded_create(&schwarz->plain.banded[d], grid, d, modes, axis->owned));
    TRY(banded_create(&schwarz->blended.banded[d], grid, d, modes, axis->owned));
    schwarz->value[d] = ARENA_NEW(&grid->workspace->arena, double, plane_size(modes));
    schwarz->scaled[d] = ARENA_NEW(&grid->workspace->arena, float, plane_size(modes));
    if (!schwarz->value[d] || !schwarz->scaled[d])
        return FEP3M_ERROR_MEMORY;
    for (int element = axis->first, mode = 0; element < end; element++) {
        TRY(append_window(schwarz, d, element, mode));
        mode += range_size(window_of(grid, d, element));
    }
    banded_narrow(&schwarz->plain.banded[d], grid);
    banded_narrow(&schwarz->blended.banded[d], grid);
    return FEP3M_OK;
}

fep3m_code schwarz_create(Schwarz *schwarz, const NodeGrid *grid) {
    schwarz->grid = grid;
    schwarz->residual = ARENA_NEW(&grid->workspace->arena, float, grid->count);
    schwarz->correction = ARENA_NEW(&grid->workspace->arena, float, grid->count);
    if (!schwarz->residual || !schwarz->correction)
        return FEP3M_ERROR_MEMORY;
    for (int d = 0; d < 3; d++)
        TRY(create_axis(schwarz, d));
    return tensor_reserve(&schwarz->plain, grid);
}

/* A bound on the factor by which the cross terms, which the windows leave out, stiffen A. */
static double stiffening(const Metric *metric) {
    double largest = 0;
    for (int i = 0; i < 3; i++) {
        double sum = 0;
        for (int j = 0; j < 3; j++)
            sum += fabs(metric->g[i][j]) / sqrt(metric->g[i][i] * metric->g[j][j]);
        largest = fmax(largest, sum);
    }
    return largest;
}

void schwarz_shape(Schwarz *schwarz, const Metric *metric) {
    const double damping = DAMPING * (1 + stiffening(metric)) / 2;
    for (int d = 0; d < 3; d++)
        for (int mode = 0; mode < schwarz->plain.banded[d].rows; mode++)
            schwarz->scaled[d][mode] = (float)(damping * metric->g[d][d] *
                                               fmax(schwarz->value[d][mode], LEAST_EIGENVALUE));
}

static void divide_by_eigenvalues(const void *context, int z, void *modes) {
    const Schwarz *schwarz = context;
    const Banded *banded = schwarz->plain.banded;
    float *const *value = schwarz->scaled;
    schwarz->grid->workspace->singles->divide_by_sum(banded[1].rows, banded[0].rows, value[1],
                                                     value[0], value[2][z], modes);
}

void schwarz_add(const Schwarz *schwarz, bool transposed, const double *residual, double unit,
                 double *solution) {
    const NodeGrid *grid = schwarz->grid;
    const Tensor *plain = &schwarz->plain, *blended = &schwarz->blended;
    grid->workspace->singles->narrow(grid->count, 1 / unit, residual, schwarz->residual);
    memset(schwarz->correction, 0, grid->count * sizeof *schwarz->correction);
    tensor_pass(grid, transposed ? blended : plain, schwarz->residual, divide_by_eigenvalues,
                schwarz, transposed ? plain : blended, schwarz->correction);
    grid->workspace->singles->add_widened(grid->count, unit, schwarz->correction, solution);
}
