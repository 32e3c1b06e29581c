/* What tilted elements add to the tuner's estimate of a step. */
#ifndef FEP3M_TILTED_COST_H
#define FEP3M_TILTED_COST_H

#include "pipeline/parameters.h"

/* In units of WORK_MESH, without the transforms. A vector holds `lanes` numbers. */
double tilted_cost(const Parameters *parameters, const Domain *domain, double modes, double lanes);

#endif
