/* Measured figures behind the model, for elements of unit volume. */
#ifndef FEP3M_ESTIMATES_H
#define FEP3M_ESTIMATES_H

#include "pipeline/parameters.h"
#include "shared/frame.h"

/* The RMS field error of the discretisation, when each element holds one unit charge of random sign
 * and position. */
double estimate_error(const Parameters *parameters, const Shape *shape);

/* What single precision adds to that, bonded pairs included. */
static const double single_precision_error = 6e-6;
/* All that is left where every pair is a near pair. */
static const double rounding_error = 1e-13;

/* The time of a step, in ns of one core, for so many charges and pairs within an element. */
double estimate_cost(const Parameters *parameters, const Domain *domain, double charges,
                     double pairs);

fep3m_solver estimate_faster_solver(const Parameters *parameters, const Domain *domain, int ranks);

#endif
