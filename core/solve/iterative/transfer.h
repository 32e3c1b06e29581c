/* Interpolation from a grid of lower order on the same cells, and its transpose. */
#ifndef FEP3M_TRANSFER_H
#define FEP3M_TRANSFER_H

#include "solve/iterative/banded.h"

typedef struct {
    const NodeGrid *fine, *coarse;
    Tensor tensor; /* its modes are the coarse nodes */
} Transfer;

fep3m_code transfer_create(Transfer *transfer, const NodeGrid *fine, const NodeGrid *coarse);

/* Both take and give complete vectors, and are collective among neighbours. */
void transfer_restrict(const Transfer *transfer, const double *fine, double *coarse);
void transfer_add_interpolated(const Transfer *transfer, const double *coarse, double *fine);

#endif
