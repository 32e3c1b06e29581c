/* The blocks that go with the iterative solvers: those of the finite element Green's function
 * (docs/tilted-cells.md, "Iterative solvers"). They are slow to build, so they are stored for a
 * reference shape and moved from there along their strain derivatives. */
#ifndef FEP3M_TILTED_FEM_BLOCKS_H
#define FEP3M_TILTED_FEM_BLOCKS_H

#include "tilted/erf_blocks.h"

typedef struct FemBlocks FemBlocks;

double fem_blocks_bytes(const TableSpec *spec, const Terms terms[3]);

/* `panel` has room for any panel, and is used as work space. Failures go to the arena's status. */
FemBlocks *fem_blocks_new(ErfBlocks *erf_blocks, const Terms terms[3], double *panel);

/* Follows erf_blocks_shape. */
void fem_blocks_shape(FemBlocks *fem_blocks);

/* Sets the kernel of the panels that follow, and builds whatever that needs. */
void fem_blocks_select(FemBlocks *fem_blocks, Response response);

/* Adds to a panel in double precision. */
void fem_blocks_fill(const FemBlocks *fem_blocks, const Panel *panel);

#endif
