/* The smoother (docs/solvers.md, "Multigrid"): an exact solve, by fast diagonalisation, on a window
 * round each element, with the solutions blended where windows overlap. */
#ifndef FEP3M_SCHWARZ_H
#define FEP3M_SCHWARZ_H

#include "solve/iterative/laplacian.h"

typedef struct {
    const NodeGrid *grid;
    Tensor plain, blended; /* from nodes to the modes of all windows */
    double *value[3];      /* the modes' eigenvalues on elements of unit width */
    float *scaled[3];      /* and on those of the present shape */
    float *residual, *correction;
} Schwarz;

fep3m_code schwarz_create(Schwarz *schwarz, const NodeGrid *grid);
void schwarz_shape(Schwarz *schwarz, const Metric *metric);

/* Adds the correction for a complete residual to the partial sums in `solution`. The transposed
 * smoother blends the residual instead of the solutions. Measured in `unit`, the residual must lie
 * in the range of single precision. */
void schwarz_add(const Schwarz *schwarz, bool transposed, const double *residual, double unit,
                 double *solution);

#endif
