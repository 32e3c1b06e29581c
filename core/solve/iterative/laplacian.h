/* The finite element operator, applied without a matrix. */
#ifndef FEP3M_LAPLACIAN_H
#define FEP3M_LAPLACIAN_H

#include "shared/shape.h"
#include "solve/iterative/banded.h"

/* The operator sum_ij g[i][j] B_ij, where u . B_ij v is the integral of du/ds_i dv/ds_j over local
 * coordinates s. It is symmetric. */
typedef struct {
    double g[3][3];
} Metric;

/* The metrics of A_ab and of A, as shared/response.h defines them. */
Metric metric_of_pair(const Shape *shape, int a, int b);
Metric metric_of_shape(const Shape *shape);

typedef struct {
    const NodeGrid *grid;
    Weights mass;                    /* of this rank's cells */
    Banded banded[LINE_MATRICES][3]; /* each row divided by its mass */
} Laplacian;

fep3m_code laplacian_create(Laplacian *laplacian, const NodeGrid *grid);

/* Both take and give complete vectors, and are collective among neighbours. */
void laplacian_apply(const Laplacian *laplacian, const Metric *metric, const double *in,
                     double *out);
void laplacian_multiply_by_mass(const Laplacian *laplacian, double *vector);

#endif
