#ifndef FEP3M_WITHOUT_HYPRE
#include "solve/iterative/matrix.h"

#include <math.h>

static NodePlace place_of(const Line *line, int node) {
    const Range all = line_nodes(line);
    const int count = range_size(all);
    node = all.first + ((node - all.first) % count + count) % count;
    int part = line->axis.part;
    while (!range_holds(line_owned(line, part), node))
        part = (part + 1) % line->axis.parts;
    const Range block = line_owned(line, part);
    return (NodePlace){block.first - all.first, range_size(block), node - all.first};
}

fep3m_code matrix_create(Matrix *matrix, const Line line[3], const Metric *metric, Arena *arena) {
    *matrix = (Matrix){.line = line, .metric = *metric, .singular = lines_singular(line)};
    for (int d = 0; d < 3; d++) {
        const Range owned = matrix->owned[d] = line_owned(&line[d], line[d].axis.part);
        const int count = range_size(owned);
        matrix->row[d] = ARENA_NEW(arena, LineRow, count);
        matrix->place[d] = ARENA_NEW(arena, NodePlace, count + 2 * MAX_ORDER);
        if (!matrix->row[d] || !matrix->place[d])
            return FEP3M_ERROR_MEMORY;
        for (int i = 0; i < count; i++)
            matrix->row[d][i] = line_row(&line[d], owned.first + i);
        for (int i = 0; i < count + 2 * MAX_ORDER; i++)
            matrix->place[d][i] = place_of(&line[d], owned.first + i - MAX_ORDER);
    }
    return FEP3M_OK;
}

/* Ranks are ordered as in mesh_rank_of. */
static HYPRE_BigInt number_of(const Matrix *matrix, const int node[3]) {
    NodePlace p[3];
    for (int d = 0; d < 3; d++)
        p[d] = matrix->place[d][node[d] - matrix->owned[d].first + MAX_ORDER];
    const HYPRE_BigInt ny = range_size(line_nodes(&matrix->line[1]));
    const HYPRE_BigInt nz = range_size(line_nodes(&matrix->line[2]));
    HYPRE_BigInt within = 0;
    for (int d = 2; d >= 0; d--)
        within = within * p[d].size + p[d].node - p[d].first;
    return p[0].first * ny * nz + p[0].size * (p[1].first * nz + p[1].size * p[2].first) + within;
}

static bool grounded(const Matrix *matrix, const int node[3]) {
    return line_grounded(&matrix->line[0], node[0]) || line_grounded(&matrix->line[1], node[1]) ||
           line_grounded(&matrix->line[2], node[2]);
}

/* A short periodic axis reaches the same node more than once. */
static void add_entry(const Matrix *matrix, const int node[3], double value, MatrixRow *row) {
    if (value == 0 || grounded(matrix, node))
        return;
    const HYPRE_BigInt column = number_of(matrix, node);
    int k = 0;
    while (k < row->entries && row->column[k] != column)
        k++;
    if (k == row->entries) {
        row->column[row->entries++] = column;
        row->value[k] = 0;
    }
    row->value[k] += value;
}

/* Adds the term B_ij, for i other than j. */
static void add_cross_term(const Matrix *matrix, const int node[3], const LineRow *along[3], int i,
                           int j, MatrixRow *row) {
    const double weight = matrix->metric.g[i][j] * along[3 - i - j]->mass;
    int other[3] = {node[0], node[1], node[2]};
    for (int a = 0; a < range_size(along[i]->columns); a++)
        for (int b = 0; b < range_size(along[j]->columns); b++) {
            other[i] = along[i]->columns.first + a;
            other[j] = along[j]->columns.first + b;
            add_entry(matrix, other,
                      weight * along[i]->matrix[SLOPE_TRANSPOSED][a] * along[j]->matrix[SLOPE][b],
                      row);
        }
}

/* Adds the term B_dd, and returns its diagonal entry. */
static double add_axis_term(const Matrix *matrix, const int node[3], const LineRow *along[3], int d,
                            MatrixRow *row) {
    const double weight =
        matrix->metric.g[d][d] * along[(d + 1) % 3]->mass * along[(d + 2) % 3]->mass;
    const double *stiffness = along[d]->matrix[STIFFNESS];
    const Range columns = along[d]->columns;
    int other[3] = {node[0], node[1], node[2]};
    for (other[d] = columns.first; other[d] < columns.end; other[d]++)
        add_entry(matrix, other, weight * stiffness[other[d] - columns.first], row);
    return weight * stiffness[node[d] - columns.first];
}

void matrix_row(const Matrix *matrix, size_t index, MatrixRow *row) {
    int node[3];
    const LineRow *along[3];
    for (int d = 0; d < 3; index /= range_size(matrix->owned[d++])) {
        const int i = (int)(index % range_size(matrix->owned[d]));
        node[d] = matrix->owned[d].first + i;
        along[d] = &matrix->row[d][i];
    }
    row->entries = 1;
    row->column[0] = row->number = number_of(matrix, node);
    row->value[0] = grounded(matrix, node);
    if (grounded(matrix, node))
        return;
    double weakest = INFINITY;
    for (int i = 0; i < 3; i++) {
        weakest = fmin(weakest, add_axis_term(matrix, node, along, i, row));
        for (int j = 0; j < 3; j++)
            if (j != i && matrix->metric.g[i][j] != 0 && matrix->line[i].basis.order == 1 &&
                matrix->line[j].basis.order == 1)
                add_cross_term(matrix, node, along, i, j, row);
    }
    if (matrix->singular && row->number == 0)
        row->value[0] += 0.01 * weakest;
}
#endif
