/* Conjugate gradients from a zero guess, on the finest level of a cycle. */
#ifndef FEP3M_KRYLOV_H
#define FEP3M_KRYLOV_H

#include "solve/iterative/background.h"
#include "solve/iterative/cycle.h"

typedef struct {
    const Cycle *cycle;
    Background background;
    double *direction;
} Krylov;

typedef struct {
    bool plain;  /* no preconditioner */
    double unit; /* see cycle_apply */
    int most_iterations;
    /* Without `history`, the iteration ends once the error e has e . A e <= energy. */
    double energy;
    /* With it, it ends once the residual's 2-norm, over the load's, is at most `residual`. That
     * ratio is recorded for the guess and for each iteration. */
    double residual, *history;
    bool adds; /* whether the load is the residual of the solution given */
} KrylovGoal;

fep3m_code krylov_create(Krylov *krylov, const Cycle *cycle);

/* Collective. Solves for the finest level's load, which it uses up, and says whether it reached the
 * goal. If the operator is singular, the solution's constant is arbitrary. */
bool krylov_solve(const Krylov *krylov, const KrylovGoal *goal, double *solution, int *iterations);

#endif
