/* Everything that fixes one discretisation. */
#ifndef FEP3M_PARAMETERS_H
#define FEP3M_PARAMETERS_H

#include "tables/heat.h"

typedef struct {
    int order, reach, mesh[3], wide;
    fep3m_solver solver;
    fep3m_isa isa;
    bool single;       /* near-pair fields in single precision */
    bool start_late;   /* whether solve and tables may both leave out the earliest times */
    double tolerance;  /* for the time rule and for iterative solves, as in PoissonSpec */
    const Heat *table; /* read from a file, or null to compute it */
} Parameters;

#endif
