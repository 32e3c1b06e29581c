/* Takes the place of boomeramg.c in a build without hypre. */
#include "solve/iterative/boomeramg.h"

#ifdef FEP3M_WITHOUT_HYPRE
#define UNUSED __attribute__((unused))

double boomeramg_bytes(UNUSED const NodeGrid *grid, UNUSED bool replicated, UNUSED bool tilted) {
    return 0;
}

fep3m_code boomeramg_create(UNUSED BoomerAmg *amg, const NodeGrid *grid,
                            UNUSED const Metric *metric, UNUSED bool replicated) {
    return FAIL(grid->workspace->arena.status, FEP3M_ERROR_UNSUPPORTED,
                "solver multigrid needs hypre for a tilted cell, a wire, a cluster or a very long "
                "mesh, and this fep3m was built without it: use solver direct, or install hypre "
                "and build again");
}

void boomeramg_apply(UNUSED const BoomerAmg *amg, UNUSED const double *load,
                     UNUSED double *solution) {}

void boomeramg_destroy(UNUSED BoomerAmg *amg) {}
#endif
