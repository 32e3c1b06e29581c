/* Measured figures behind the model, for elements of unit volume. */
#ifndef FEP3M_ESTIMATES_H
#define FEP3M_ESTIMATES_H

#include "pipeline/parameters.h"
#include "shared/frame.h"

/* The RMS field error of the discretisation, when each element holds one unit charge of random sign
 * and position. */
double estimate_error(const Parameters *parameters, const Frame *frame);

/* What a split kernel adds to that by differing from 1 / r beyond the near field. */
double estimate_split_error(const Parameters *parameters, const Frame *frame);

/* What single precision adds, bonded pairs included. */
double estimate_single_error(const Parameters *parameters);

/* The overlap that the tuner chooses, and at which the errors are measured. */
#define USUAL_OVERLAP 0.04

/* Without a near field they are measured at so many values of g times the element's edge. */
enum { SPLIT_POINTS = 6 };
static inline double split_point(double index) {
    return 0.5 * exp2(index / 2);
}

/* All that is left where every pair is a near pair. */
static const double rounding_error = 1e-13;

/* The time of a step, in ns of one core, for so many charges and pairs within an element. */
double estimate_cost(const Parameters *parameters, const Domain *domain, double charges,
                     double pairs);

/* That time is the sum of these amounts of work, each times its measured cost. */
enum { WORK_PAIRS, WORK_NEAR_CHARGES, WORK_MODES, WORK_MESH, WORKS };
void estimate_work(const Parameters *parameters, const Domain *domain, double charges, double pairs,
                   double work[WORKS]);

fep3m_solver estimate_faster_solver(const Parameters *parameters, const Domain *domain, int ranks);

#endif
