/* The rows of the assembled operator, numbered rank by rank, and [z][y][x] within a rank. */
#ifndef FEP3M_MATRIX_H
#define FEP3M_MATRIX_H

#include "solve/iterative/laplacian.h"

#include <HYPRE_utilities.h>

/* Where a node is in the block that owns it; all three count from the axis's first node. */
typedef struct {
    int first, size, node;
} NodePlace;

typedef struct {
    const Line *line; /* three */
    Metric metric;
    bool singular;
    Range owned[3];
    LineRow *row[3];     /* of the owned nodes */
    NodePlace *place[3]; /* of those and of MAX_ORDER more on either side */
} Matrix;

/* Three lines of nodes through the row's own, and on order 1 the corners of three squares. */
enum { MAX_ROW_ENTRIES = 6 * MAX_NODES };

typedef struct {
    HYPRE_BigInt number;
    HYPRE_Int entries;
    HYPRE_BigInt column[MAX_ROW_ENTRIES];
    HYPRE_Real value[MAX_ROW_ENTRIES];
} MatrixRow;

/* Above order 1 the cross terms of tilted elements are left out, as they would fill the rows. */
fep3m_code matrix_create(Matrix *matrix, const Line line[3], const Metric *metric, Arena *arena);

/* The row of an owned node, by its place among the owned ones. A singular operator is tied to the
 * ground at its first node, which changes a solution only by a constant. */
void matrix_row(const Matrix *matrix, size_t index, MatrixRow *row);

#endif
