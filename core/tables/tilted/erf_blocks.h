/* The blocks that go with the direct solver: the kernel erf(r / 2 sqrt(start_time)) / (4 pi r)
 * between the nodes of near elements (docs/tilted-cells.md, "Tables").
 *
 * The kernel is a smooth function of the gap between two nodes, so it is sampled at Chebyshev
 * points along each axis, and a block is a product of three small matrices with the samples. Both
 * are split into parts that are even and odd in the gap, and only positive gaps are kept. */
#ifndef FEP3M_TILTED_ERF_BLOCKS_H
#define FEP3M_TILTED_ERF_BLOCKS_H

#include "shared/response.h"
#include "shared/shape.h"
#include "tables/tables.h"
#include "tables/tilted/blocks.h"

typedef struct {
    Terms terms;
    /* Each term with a pair of degrees sees one parity, and is one row of its weights. */
    int row[MAX_NODES][MAX_AXIS_TERMS][MAX_NODES]; /* [degree out][term][degree in] */
    int rows_below[2][MAX_NODES + 1];              /* [parity][degree out] */
    int rows[2];
    int points;
    double *gap;       /* of each point, in elements */
    double *weight[2]; /* [parity][row][point] */
} Sampling;

typedef struct {
    const TableSpec *spec;
    Shape shape;
    double start_time;
    Sampling axis[3];
    double *sample; /* [parity x][x][parity y][y][z]; the three parities have an even sum */
    double *over_x, *over_y, *over_z;
} ErfBlocks;

void erf_blocks_init(ErfBlocks *erf_blocks, const TableSpec *spec, const Terms terms[3]);

/* Chooses the start time. Fails on this rank alone. */
fep3m_code erf_blocks_shape(ErfBlocks *erf_blocks, const Shape *shape);

/* Sets the kernel of the slabs that follow. */
void erf_blocks_sample(const ErfBlocks *erf_blocks, Response response);
void erf_blocks_fill(const ErfBlocks *erf_blocks, const Slab *slab);

#endif
