#include "solve/iterative/laplacian.h"

#include <string.h>

Metric metric_of_pair(const Shape *shape, int a, int b) {
    const double(*inverse)[3] = shape->inverse;
    Metric metric;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            metric.g[i][j] = (inverse[i][a] * inverse[j][b] + inverse[i][b] * inverse[j][a]) / 2;
    return metric;
}

Metric metric_of_shape(const Shape *shape) {
    Metric metric = {0};
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            for (int a = 0; a < 3; a++)
                metric.g[i][j] += shape->inverse[i][a] * shape->inverse[j][a];
    return metric;
}

static fep3m_code create_banded(Laplacian *laplacian, LineMatrix kind, int d) {
    const NodeGrid *grid = laplacian->grid;
    const Line *line = &grid->line[d];
    const Range cells = line_cells(line);
    Banded *banded = &laplacian->banded[kind][d];
    TRY(banded_create(banded, grid, d, grid->size[d], range_size(cells)));
    for (int c = cells.first; c < cells.end; c++) {
        const LineCell cell = line_cell(line, c);
        const int n = cell.nodes, row = cell.first - grid->stored[d].first;
        double *matrix = banded_append(banded, grid, d, (Range){row, row + n},
                                       (Range){cell.first, cell.first + n});
        if (!matrix)
            return FEP3M_ERROR_MEMORY;
        /* Far out in the padding, the huge masses of the other axes would amplify the rounding of a
         * plain sum into spurious charge. */
        if (kind == STIFFNESS)
            banded->block[c - cells.first].structure = MATRIX_ZERO_SUMS;
        for (int i = 0; i < n; i++) {
            const double mass = laplacian->mass.along[d][row + i];
            for (int j = 0; j < n && mass > 0; j++)
                matrix[i * n + j] = cell.matrix[kind][i][j] / mass;
        }
    }
    return FEP3M_OK;
}

fep3m_code laplacian_create(Laplacian *laplacian, const NodeGrid *grid) {
    laplacian->grid = grid;
    TRY(nodes_new_weights(grid, &laplacian->mass));
    for (int d = 0; d < 3; d++) {
        const Line *line = &grid->line[d];
        const Range cells = line_cells(line);
        for (int c = cells.first; c < cells.end; c++) {
            const LineCell cell = line_cell(line, c);
            for (int i = 0, node = cell.first; i < cell.nodes; i++, node++)
                if (!line_grounded(line, node))
                    laplacian->mass.along[d][node - grid->stored[d].first] += cell.mass[i];
        }
        for (int kind = 0; kind < LINE_MATRICES; kind++)
            TRY(create_banded(laplacian, kind, d));
    }
    return nodes_reserve(grid, grid->line[2].basis.order + 1, 0, 0);
}

/* The weight of the term with `kind` along the axis j and its transpose along i. Between periodic
 * axes C^T = -C, so that one of the two terms stands for both. */
static double cross_weight(const NodeGrid *grid, const Metric *metric, LineMatrix kind, int i,
                           int j) {
    if (mesh_periodic(&grid->line[i].axis) && mesh_periodic(&grid->line[j].axis))
        return kind == SLOPE ? 2 * metric->g[i][j] : 0;
    return metric->g[i][j];
}

static const Banded *transpose_of(const Laplacian *laplacian, LineMatrix kind) {
    return laplacian->banded[kind == SLOPE ? SLOPE_TRANSPOSED : SLOPE];
}

/* The terms xz and yz of one cell along z, at whose first plane `in` and `out` point. */
static void add_cross_terms(const Laplacian *laplacian, const Metric *metric, LineMatrix kind,
                            int cell, const double *in, double *out) {
    const NodeGrid *grid = laplacian->grid;
    const Banded *along_z = &laplacian->banded[kind][2];
    const double weight[2] = {cross_weight(grid, metric, kind, 0, 2),
                              cross_weight(grid, metric, kind, 1, 2)};
    if (weight[0] == 0 && weight[1] == 0)
        return;
    banded_block_along_z(grid, along_z, cell, 1, in, 0, grid->workspace->slab);
    for (int z = 0; z < range_size(along_z->block[cell].rows); z++)
        for (int d = 0; d < 2; d++)
            if (weight[d] != 0)
                banded_add_in_plane(grid, &transpose_of(laplacian, kind)[d], d, weight[d],
                                    grid->workspace->slab + z * grid->plane, out + z * grid->plane);
}

static void multiply_plane_by_mass(const Laplacian *laplacian, int z, double *plane) {
    const Factors mass = nodes_factors(laplacian->grid, &laplacian->mass, z);
    laplacian->grid->workspace->doubles->multiply(&mass, plane);
}

static void add_plane_terms(const Laplacian *laplacian, const Metric *metric, const double *in,
                            double *out) {
    const NodeGrid *grid = laplacian->grid;
    for (int d = 0; d < 2; d++)
        if (metric->g[d][d] != 0)
            banded_add_in_plane(grid, &laplacian->banded[STIFFNESS][d], d, metric->g[d][d], in,
                                out);
    for (LineMatrix kind = SLOPE; kind <= SLOPE_TRANSPOSED; kind++) {
        const double weight = cross_weight(grid, metric, kind, 0, 1);
        if (weight == 0)
            continue;
        double *slope = grid->workspace->plane[2];
        memset(slope, 0, grid->area * sizeof *slope);
        banded_add_in_plane(grid, &laplacian->banded[kind][1], 1, 1, in, slope);
        banded_add_in_plane(grid, &transpose_of(laplacian, kind)[0], 0, weight, slope, out);
    }
}

/* It finishes the planes of one cell before the next, while they are in the cache. */
void laplacian_apply(const Laplacian *laplacian, const Metric *metric, const double *in,
                     double *out) {
    const NodeGrid *grid = laplacian->grid;
    const Banded *along_z = &laplacian->banded[STIFFNESS][2];
    const int last = along_z->blocks - 1;
    const int first_plane = along_z->block[0].rows.first, end = along_z->block[last].rows.end;
    memset(out, 0, first_plane * grid->plane * sizeof *out);
    memset(out + end * grid->plane, 0, (grid->size[2] - end) * grid->plane * sizeof *out);
    for (int cell = 0; cell <= last; cell++) {
        const Range planes = along_z->block[cell].rows;
        const size_t at = planes.first * grid->plane;
        banded_block_along_z(grid, along_z, cell, metric->g[2][2], in + at, cell > 0, out + at);
        for (LineMatrix kind = SLOPE; kind <= SLOPE_TRANSPOSED; kind++)
            add_cross_terms(laplacian, metric, kind, cell, in + at, out + at);
        for (int z = planes.first; z < planes.end - (cell < last); z++) {
            add_plane_terms(laplacian, metric, in + z * grid->plane, out + z * grid->plane);
            multiply_plane_by_mass(laplacian, z, out + z * grid->plane);
        }
    }
    nodes_sum(grid, out);
}

void laplacian_multiply_by_mass(const Laplacian *laplacian, double *vector) {
    const NodeGrid *grid = laplacian->grid;
    for (int z = 0; z < grid->size[2]; z++)
        multiply_plane_by_mass(laplacian, z, vector + z * grid->plane);
    nodes_sum(grid, vector);
}
