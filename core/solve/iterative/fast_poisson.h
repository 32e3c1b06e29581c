/* The exact inverse of the order-1 operator on a box with no tilt and at most one open axis. Sines
 * and cosines diagonalise it along the other axes, and along that one it is tridiagonal. This takes
 * at most six gathers along lines of ranks, where BoomerAMG takes hundreds of messages. */
#ifndef FEP3M_FAST_POISSON_H
#define FEP3M_FAST_POISSON_H

#include "solve/iterative/laplacian.h"

/* A rank owns the waves that have the numbers of its nodes. */
typedef struct {
    MPI_Comm comm;      /* the ranks of this line */
    int all, own;       /* nodes, and waves */
    int *first, *count; /* of each rank of the line */
    double *forward;    /* [node][own wave] */
    double *back;       /* [wave][own node] */
    double *stiffness;  /* [own wave] */
} FastPoissonAxis;

typedef struct {
    const NodeGrid *grid;
    FastPoissonAxis axis[3];
    int open;                           /* the axis that has no waves, or -1 */
    double *mass, *conductance, *pivot; /* along it; a conductance joins a node to the next */
    double *values, *gathered;
} FastPoisson;

/* Whether it can stand for this level; the same on all ranks. */
bool fast_poisson_fits(const NodeGrid *grid, const Metric *metric);

double fast_poisson_bytes(const NodeGrid *grid);

/* Collective; it fails on all ranks alike. */
fep3m_code fast_poisson_create(FastPoisson *poisson, const NodeGrid *grid);

/* Collective; takes and gives complete vectors. It leaves out any cross terms of the metric. */
void fast_poisson_apply(const FastPoisson *poisson, const Metric *metric, const double *load,
                        double *solution);

/* Accepts a zeroed one too. */
void fast_poisson_destroy(FastPoisson *poisson);

#endif
