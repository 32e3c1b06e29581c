/* Everything that fixes one discretisation. */
#ifndef FEP3M_PARAMETERS_H
#define FEP3M_PARAMETERS_H

#include "shared/domain.h"
#include "tables/heat.h"

typedef struct {
    int order, reach, mesh[3], wide;
    fep3m_solver solver;
    fep3m_isa isa;
    int threads;        /* 0 means 1 */
    bool single;        /* fields in single precision, from near pairs and where it can the mesh */
    double charge_unit; /* a power of two near the typical charge, for the range of floats; or 0 */
    bool start_late;    /* whether solve and tables may both leave out the earliest times */
    double tolerance;   /* for the time rule and for iterative solves, as in PoissonSpec */
    const Heat *table;  /* read from a file, or null to compute it */
} Parameters;

/* Whether the tables are applied within the direct solver's waves, and not on grids with a halo. */
static inline bool in_waves(const Parameters *parameters, bool tilted) {
    return parameters->solver == FEP3M_SOLVER_DIRECT && !tilted && !parameters->wide;
}

/* Whether every pair is a near pair, as in a small cluster. G - T then vanishes, and is skipped. */
static inline bool all_near(const Parameters *parameters, const Domain *domain) {
    for (int d = 0; d < 3; d++)
        if (domain->end[d][0] != END_OPEN || domain->end[d][1] != END_OPEN ||
            parameters->mesh[d] > parameters->reach + 1)
            return false;
    return true;
}

#endif
