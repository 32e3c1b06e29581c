/* poisson_multigrid and poisson_amg (docs/solvers.md): what they offer beyond solve/poisson.h. */
#ifndef FEP3M_ITERATIVE_H
#define FEP3M_ITERATIVE_H

#include "solve/poisson.h"

/* A solve whose convergence is recorded. */
typedef struct {
    bool plain;      /* conjugate gradients without the preconditioner */
    double residual; /* the 2-norm to reach, over the load's */
    int most_iterations;
    double *history; /* takes that ratio at the start and after each iteration: iterations + 1 */
} IterativeStudy;

/* Does what `load` does, for either solver, but ends as `study` says. Idle ranks get no history. */
fep3m_code iterative_study(void *self, const double *moments, const IterativeStudy *study);

#endif
