/* Matrices that act along one axis of a grid, and tensor products of three of them. */
#ifndef FEP3M_BANDED_H
#define FEP3M_BANDED_H

#include "solve/iterative/nodes.h"

typedef struct {
    Range rows, columns; /* columns count from the first stored node */
    void *matrix;        /* [row][column] */
    Structure structure;
} BandedBlock;

/* A sum of small dense blocks, which ascend in both their rows and their columns. */
typedef struct {
    const SweepKernels *kernels; /* of the precision of its numbers and of its vectors */
    int rows, columns;           /* the sizes of the arrays that it maps to and from */
    int blocks;
    BandedBlock *block;
} Banded;

/* Makes room for `capacity` blocks whose columns are the nodes along the grid's axis `d`. Its
 * precision is double. */
fep3m_code banded_create(Banded *banded, const NodeGrid *grid, int d, int rows, int capacity);

/* Appends a block and returns its zeroed matrix, or null when memory runs out. */
double *banded_append(Banded *banded, const NodeGrid *grid, int d, Range rows, Range nodes);

/* Rounds a finished matrix to single precision, and notes which of its blocks have parity. */
void banded_narrow(Banded *banded, const NodeGrid *grid);

/* Applies one block to whole planes, which lie `grid->plane` apart, from `in` and `out` on. The
 * first `added` planes of `out` are added to. */
void banded_block_along_z(const NodeGrid *grid, const Banded *banded, int block, double weight,
                          const void *in, int added, void *out);

/* For a matrix from nodes to nodes, adds its product with one plane along x or y. It overwrites the
 * first two scratch planes. */
void banded_add_in_plane(const NodeGrid *grid, const Banded *banded, int d, double weight,
                         const double *in, double *out);

/* A map from nodes to modes of any kind. The modes never exist all at once, but plane by plane. */
typedef struct {
    Banded banded[3];
} Tensor;

/* Reads, changes or fills the plane `z` of modes, which is [x][y] and has the matrices' sizes. */
typedef void PlaneVisitor(const void *context, int z, void *modes);

/* Makes room for applying a finished tensor. */
fep3m_code tensor_reserve(const Tensor *tensor, const NodeGrid *grid);

/* Takes `in` to modes by `forward`, lets `visit` see them, and adds them to `out` by the transpose
 * of `backward`. Either tensor may be null, with its vector. */
void tensor_pass(const NodeGrid *grid, const Tensor *forward, const void *in, PlaneVisitor *visit,
                 const void *context, const Tensor *backward, void *out);

#endif
