/* The blocks that go with the direct solver: the kernel erf(r / 2 sqrt(start_time)) / (4 pi r)
 * between the nodes of near elements (docs/tilted-cells.md, "Tables").
 *
 * The kernel is a smooth function of the gap between two nodes, so it is sampled at Chebyshev
 * points along each axis, and a block is a product of three small matrices with the samples. The
 * transposed products give the virial. */
#ifndef FEP3M_TILTED_ERF_BLOCKS_H
#define FEP3M_TILTED_ERF_BLOCKS_H

#include "tables/tables.h"
#include "tilted/blocks.h"
#include "tilted/erf_samples.h"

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
    double start_time;
    const Terms *terms;
    Sampling axis[3];
    ErfSamples samples;
    double *sample;        /* of the kernel that is selected */
    double *sample_weight; /* the derivative of the form by each sample */
    double *over_x, *over_y, *over_z;
} ErfBlocks;

/* The latest start time that the tolerance allows for elements of this shape. */
fep3m_code erf_start_time(const TableSpec *spec, const Shape *shape, double *start_time);

void erf_blocks_init(ErfBlocks *erf_blocks, const TableSpec *spec, const Terms terms[3]);

/* The first call fixes the start time and the points. It alone can fail, on this rank alone. */
bool erf_blocks_shape(ErfBlocks *erf_blocks, const Shape *shape, double start_time);

/* Sets the kernel of the panels that follow. */
void erf_blocks_select(ErfBlocks *erf_blocks, Response response);

/* Writes the entries that parity does not make zero. */
void erf_blocks_fill(const ErfBlocks *erf_blocks, const Panel *panel);

/* Takes the derivatives of the form by a panel's entries. Once all panels have been given, the
 * second call subtracts the tables' part from the forms of the strain responses, and starts afresh.
 */
void erf_blocks_add_correlation(const ErfBlocks *erf_blocks, const Panel *correlation);
void erf_blocks_subtract_forms(ErfBlocks *erf_blocks, double form[TENSOR_FORMS]);

#endif
