/* The quadrature that turns the integral of the heat kernel over time into a few separable terms
 * (docs/method.md, "The time rule"). */
#ifndef FEP3M_TIME_RULE_H
#define FEP3M_TIME_RULE_H

#include "tables/heat_kernel.h"

enum { FINE_TERMS = 64 };

typedef struct {
    double start;
    int count;
    double time[FINE_TERMS], weight[FINE_TERMS];
    int order[FINE_TERMS]; /* late terms are smooth, and need fewer degrees */
} TimeRule;

/* The shortest rule, for elements with these edges and unit volume, whose field error is within
 * `tolerance` (as in PoissonSpec). With `start_late` it leaves out the times at which the kernel
 * has not yet spread beyond the reach. Returns false if no rule is good enough. */
bool time_rule_choose(TimeRule *rule, const HeatKernel *heat, const double edge[3], bool start_late,
                      double tolerance);

#endif
