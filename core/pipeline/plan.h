/* One discretisation, ready to evaluate: the whole pipeline from charges to their sums. */
#ifndef FEP3M_PLAN_H
#define FEP3M_PLAN_H

#include "distribute/distribute.h"
#include "near/near.h"
#include "pipeline/centroid.h"
#include "pipeline/far.h"

/* How the charges fill the elements, over all ranks. */
typedef struct {
    double entries;  /* held by the ranks, uncharged ones included */
    double charges;  /* those that are charged */
    double squares;  /* the sum of q^2 */
    double pairs;    /* ordered pairs of different charges that share an element */
    double crowding; /* the sum of q^2 q'^2 over those pairs */
    double weighted; /* pairs that the ranks list */
} ChargeStatistics;

/* Sums over all ranks, in the user's units. */
typedef struct {
    ChargeStatistics statistics;
    double energy, virial[6];
    double given; /* the sum of Job.given */
} Totals;

typedef struct {
    Parameters parameters;
    Arena arena;
    Clock *clock;
    Mesh mesh;
    Frame frame;
    Shape first_shape; /* to which the tables are fitted */
    Centroid centroid;
    Distribution distribution;
    Near near;
    Backlog backlog; /* the near sum, while the mesh waits for other ranks */
    bool has_far;
    Far far;
    /* What a small tilt adds to a plan for rectangular elements: the direct solver's sums on the
     * tilted ones, less its sums on the untilted ones. Null until there is a tilt. */
    Far *tilt_far;
    /* Ranks agree that they have room for a kind of job when they first run it. After that they
     * need not, until the charges outgrow the links. */
    bool has_run[2 * WANT_SHEAR][2][2]; /* [wants][single][one pass] */
    bool links_are_tight;
    double *sums; /* of the last run: sum_width(wants) for each entry, in the user's units */
} Plan;

/* All are collective. A plan for `statistics_only` has no mesh steps, and costs little. */
fep3m_code plan_create(MPI_Comm comm, const Domain *domain, const Parameters *parameters,
                       bool statistics_only, Clock *clock, Status *status, Plan **plan);
void plan_destroy(Plan *plan);

/* Lays the mesh over a domain with the same ends as before, and elements of much the same shape. */
fep3m_code plan_move(Plan *plan, const Domain *domain, const fep3m_charges *charges);

/* The same, where the caller has added up centroid_sum over the ranks. */
fep3m_code plan_move_to(Plan *plan, const Domain *domain, const double member_sum[4]);

fep3m_code plan_statistics(Plan *plan, const fep3m_charges *charges, ChargeStatistics *statistics);

typedef struct {
    int wants; /* the energy comes with WANT_POTENTIAL, the virial with WANT_VIRIAL or _STRESS */
    bool uncharged;      /* whether entries without charge get sums too */
    bool single;         /* whether to use single precision, if the parameters allow it */
    bool smooth;         /* as in shared/response.h */
    bool same_positions; /* as in the last plan_statistics; only for the potential and field */
    bool one_pass;       /* whether the potential may then be the one that comes with the field */
    double given;        /* a number to add up over the ranks, which saves the caller a round */
} Job;

/* Fills `sums`. */
fep3m_code plan_run(Plan *plan, const fep3m_charges *charges, Job job, Totals *totals);

/* The part of plan_run that fills the cells' sums. Adds to this rank's virial, in the core's unit.
 */
fep3m_code plan_sum_cells(Plan *plan, const fep3m_charges *charges, Job job, bool renew,
                          double virial[6]);

#endif
