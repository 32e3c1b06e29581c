/* A rank's block of the nodes of one level, and vectors on it, [z][y][x].
 *
 * A rank stores the nodes of its cells and `overlap` more on either side, so the layers round a cut
 * or a periodic face exist twice. An operator works on the rank's own cells and leaves a partial
 * sum in each copy; nodes_sum then completes both. */
#ifndef FEP3M_NODES_H
#define FEP3M_NODES_H

#include "shared/arena.h"
#include "solve/iterative/line.h"
#include "solve/iterative/planes.h"

enum { SCRATCH_PLANES = 3 };

/* What all levels share. */
typedef struct {
    MPI_Comm comm; /* the ranks that are not idle, under their numbers in the mesh */
    const Mesh *mesh;
    const DoubleKernels *doubles;
    const SingleKernels *singles;
    Arena arena;
    double *slab;                  /* the planes that one block along z yields */
    double *plane[SCRATCH_PLANES]; /* each fits any plane of nodes or of modes */
    double *faces;                 /* two that are sent and two that are received */
} Workspace;

/* A function of position that is a product of one factor per axis, indexed like the nodes. */
typedef struct {
    double *along[3];
} Weights;

typedef struct {
    Workspace *workspace;
    Line line[3];
    int overlap[3]; /* less than half the order, so that only neighbours share nodes */
    Range stored[3], owned[3];
    int size[3];               /* of the array, which has zeros beyond the stored nodes */
    size_t area, plane, count; /* the numbers in a plane, from one plane to the next, and in all */
    Weights counted;           /* 1 for an owned node, else 0 */
} NodeGrid;

/* Sets the sizes, for lines and overlaps that are in place. */
void nodes_measure(NodeGrid *grid);

/* These three allocate from the workspace's arena, and are not collective. */
fep3m_code nodes_create(NodeGrid *grid, Workspace *workspace);
fep3m_code nodes_new_vector(const NodeGrid *grid, double **vector);
fep3m_code nodes_new_weights(const NodeGrid *grid, Weights *weights);

/* Makes room for a slab of so many planes, and for planes of the given sizes. */
fep3m_code nodes_reserve(const NodeGrid *grid, int slab_planes, int x_size, int y_size);

/* Collective among neighbours. */
void nodes_sum(const NodeGrid *grid, double *vector);

/* Zeroes the copies that this rank does not own, which makes partial sums of a complete vector. */
void nodes_split(const NodeGrid *grid, double *vector);

/* Between the owned nodes of a vector and their places in `values`, a dense [z][y][x] array over
 * the nodes `held`. The second is collective among neighbours, and gives a complete vector. */
void nodes_take_owned(const NodeGrid *grid, const double *vector, const Range held[3],
                      double *values);
void nodes_give_owned(const NodeGrid *grid, const double *values, const Range held[3],
                      double *vector);

void nodes_zero(const NodeGrid *grid, double *vector);
/* y = a x + b y */
void nodes_combine(const NodeGrid *grid, double a, const double *x, double b, double *y);
void nodes_add_weights(const NodeGrid *grid, double factor, const Weights *weights, double *vector);
Factors nodes_factors(const NodeGrid *grid, const Weights *weights, int z);
/* The weighted sum over all ranks of one vector, or of the product of two. */
double nodes_dot(const NodeGrid *grid, const Weights *weights, const double *vector,
                 const double *other_or_null);

/* The place in a vector of a stored node. */
static inline size_t nodes_index(const NodeGrid *grid, int x, int y, int z) {
    return (z - grid->stored[2].first) * grid->plane +
           (size_t)(y - grid->stored[1].first) * grid->size[0] + (x - grid->stored[0].first);
}

#endif
