/* Keeps the mesh on the bulk of the charges, and sums the few that lie far from it directly
 * (docs/boundaries.md, "Outliers"). */
#ifndef FEP3M_OUTLIERS_H
#define FEP3M_OUTLIERS_H

#include "outliers/direct.h"
#include "pipeline/plan.h"

typedef struct {
    Region region;        /* as chosen */
    fep3m_charges meshed; /* what the plan is to get */

    /* Of the last division. Without outliers only `count` is set. */
    int count; /* over all ranks */
    Region placed;
    int width;
    Outlier *all;
    OutlierSums *all_sums;
    int32_t *number; /* of each entry among the outliers, or -1 */
    int32_t *bulk;
    size_t *order;
    int *rank_counts;
    double *charge, *position, *sums;
    Slab slab;
    Proxies *proxies;
} Outliers;

typedef struct {
    MPI_Comm comm;
    const Domain *box;
    const Parameters *fixed; /* for the kernel and the instruction set */
    Job job;
    Arena *arena;
} OutlierSpec;

/* Collective. Moves the region by `shift`, divides the charges, and makes the direct sums. If the
 * outliers are too many, or two of them coincide, it leaves all charges to the mesh. */
fep3m_code outliers_divide(Outliers *outliers, const OutlierSpec *spec, const double shift[3],
                           const fep3m_charges *charges);

/* Collective. As plan_run, for the charges that were divided last. */
fep3m_code outliers_run(const Outliers *outliers, Plan *plan, const fep3m_charges *charges, Job job,
                        Totals *totals);

#endif
