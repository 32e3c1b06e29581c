/* One axis of the discretisation: its elements, all of unit width, and any padding.
 *
 * Node 0 is the box's low vertex, and element e spans nodes e order to (e + 1) order. Padding at
 * the low end has negative numbers. On a periodic axis the numbers run on without wrapping. */
#ifndef FEP3M_LINE_H
#define FEP3M_LINE_H

#include "shared/mesh.h"
#include "solve/iterative/padding.h"

typedef struct {
    MeshAxis axis;
    Basis basis;
    double slope[MAX_NODES][MAX_NODES]; /* [i][j]: the integral of phi_i phi_j' */
    const Chain *chain;
    int padded[2]; /* nodes beyond the low and the high end */
} Line;

/* The numbers from `first` up to, but without, `end`. */
typedef struct {
    int first, end;
} Range;

/* The matrices K, C and C^T that act along an axis. */
typedef enum { STIFFNESS, SLOPE, SLOPE_TRANSPOSED, LINE_MATRICES } LineMatrix;

/* An element, or a link of the padding; cells are numbered like elements. A link has no C: in the
 * continuum, shearing the space beyond a slab changes nothing inside it. */
typedef struct {
    int first, nodes;
    double mass[MAX_NODES], matrix[LINE_MATRICES][MAX_NODES][MAX_NODES];
} LineCell;

/* A row of the assembled matrices, over the nodes `columns`. */
typedef struct {
    Range columns;
    double mass, matrix[LINE_MATRICES][2 * MAX_NODES];
} LineRow;

void line_init(Line *line, const MeshAxis *axis, int order, const Chain *chain);
LineCell line_cell(const Line *line, int cell);
LineRow line_row(const Line *line, int node);

/* All distinct nodes; those that a block owns; the cells of this rank's block. */
Range line_nodes(const Line *line);
Range line_owned(const Line *line, int part);
Range line_cells(const Line *line);

/* The nodes of a run of elements, with any padding that it touches, and with `overlap` more where
 * the axis goes on. */
Range line_span(const Line *line, int first_element, int elements, int overlap);

/* Whether a node lies on a Dirichlet wall. Every vector is zero there. */
bool line_grounded(const Line *line, int node);

/* The value of phi_i at x in [0, 1]. */
double line_shape_function(const Line *line, int i, double x);

static inline int range_size(Range range) {
    return range.end - range.first;
}

static inline bool range_holds(Range range, int number) {
    return number >= range.first && number < range.end;
}

/* Whether constants are in the operator's null space. */
bool lines_singular(const Line line[3]);

#endif
