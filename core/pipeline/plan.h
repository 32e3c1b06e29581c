/* One discretisation, ready to evaluate: the whole pipeline from charges to their sums. */
#ifndef FEP3M_PLAN_H
#define FEP3M_PLAN_H

#include "distribute/distribute.h"
#include "near/near.h"
#include "pipeline/far.h"

/* How the charges fill the elements, over all ranks. */
typedef struct {
    double entries;  /* held by the ranks, uncharged ones included */
    double charges;  /* those that are charged */
    double squares;  /* the sum of q^2 */
    double pairs;    /* ordered pairs of different charges that share an element */
    double crowding; /* the sum of q^2 q'^2 over those pairs */
} Census;

/* Sums over all ranks, in the user's units. */
typedef struct {
    Census census;
    double energy, virial[6];
} Totals;

typedef struct {
    Parameters parameters;
    Arena arena;
    Clock *clock;
    Mesh mesh;
    Frame frame;
    Distribution distribution;
    Near near;
    bool has_far;
    Far far;
    double *sums; /* of the last run: sum_width(wants) for each entry, in the user's units */
} Plan;

/* All of these are collective. A plan for a `census` alone has no mesh steps, and costs little. */
fep3m_code plan_create(MPI_Comm comm, const Domain *domain, const Parameters *parameters,
                       bool census, Clock *clock, Status *status, Plan **plan);
void plan_destroy(Plan *plan);

/* The domain must have the same ends as before, and be tilted only if that one was. */
fep3m_code plan_move(Plan *plan, const Domain *domain);

fep3m_code plan_census(Plan *plan, const fep3m_charges *charges, Census *census);

/* Fills `sums`, also for entries without charge if `uncharged`. The energy comes with
 * WANT_POTENTIAL, and the virial with WANT_VIRIAL or WANT_STRESS. */
fep3m_code plan_run(Plan *plan, const fep3m_charges *charges, int wants, bool uncharged,
                    Totals *totals);

#endif
