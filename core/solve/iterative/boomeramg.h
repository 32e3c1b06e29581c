/* hypre's BoomerAMG, as a fixed symmetric approximation to the inverse of one level's operator. */
#ifndef FEP3M_BOOMERAMG_H
#define FEP3M_BOOMERAMG_H

#include "solve/iterative/laplacian.h"

#ifndef FEP3M_WITHOUT_HYPRE
#include <HYPRE_IJ_mv.h>
#include <HYPRE_parcsr_ls.h>
#endif

typedef struct {
    const NodeGrid *grid;
    bool replicated; /* every rank holds the whole level */
    Range held[3];   /* the nodes whose rows this rank holds */
    size_t rows;
    double *values;
#ifndef FEP3M_WITHOUT_HYPRE
    HYPRE_IJMatrix matrix;
    HYPRE_IJVector load, solution;
    HYPRE_Solver solver;
#endif
} BoomerAmg;

/* About how much memory hypre needs on this rank, at its peak. */
double boomeramg_bytes(const NodeGrid *grid, bool replicated, bool tilted);

/* Collective; it fails on all ranks alike. */
fep3m_code boomeramg_create(BoomerAmg *amg, const NodeGrid *grid, const Metric *metric,
                            bool replicated);

/* Collective; takes and gives complete vectors. */
void boomeramg_apply(const BoomerAmg *amg, const double *load, double *solution);

/* Accepts a zeroed or partly made one too. */
void boomeramg_destroy(BoomerAmg *amg);

#endif
