/* Chooses the parameters, checks them on the actual charges, and watches that they stay good. */
#ifndef FEP3M_TUNE_H
#define FEP3M_TUNE_H

#include "tune/extent.h"
#include "tune/model.h"

typedef struct {
    Plan *plan;
    Domain domain;   /* for which it was chosen */
    double error[2]; /* RMS force error, measured: in double precision, and in single where that is
                        allowed */
    ChargeProfile profile;
    ChargeStatistics statistics; /* at that time */
    double retune_error;         /* the expected error at which to tune again */
    bool mesh_is_fixed;
} Tuning;

typedef struct {
    MPI_Comm comm;
    const Request *request;
    const Domain *domain;
    Clock *clock;
    Status *status;
    bool time_step; /* whether the evaluation that needs the plan is one */
} TuneSpec;

/* Collective. Replaces the plan; a failure leaves none. Some charge must be non-zero. */
fep3m_code tune(const TuneSpec *spec, const fep3m_charges *charges, Tuning *tuning);

/* Collective. Leaves no plan. */
void tune_forget(Tuning *tuning);

/* Whether a plan made for this domain is one for tilted elements. Outside time steps, a tilt up to
 * `small` is left to a plan for rectangular ones, so that results are smooth through zero. */
bool tune_needs_tilted(const Domain *domain, bool time_step, double small);

/* What a plan needs before it serves a domain. */
typedef enum {
    UPDATE_NONE,
    UPDATE_REFIT, /* its tables fitted to the elements' new shape */
    UPDATE_TUNE,
    UPDATE_TUNE_AT_ONCE /* the old plan cannot even be moved there */
} PlanUpdate;

PlanUpdate tune_needed_update(const Tuning *tuning, const Domain *domain, bool time_step);

/* Collective. Makes the plan anew with the same parameters and origin. */
fep3m_code tune_refit(Tuning *tuning, const Domain *domain, const fep3m_charges *charges);

/* How the domain enters the plan's error. Only rank 0 gives it, and the others zero, since CPUs
 * that round differently must not decide differently. */
double tune_mesh_factor(const Tuning *tuning, const Domain *domain);

/* Whether the domain of that factor, or the charges of these statistics, have outgrown the plan. */
bool tune_outdated(const Tuning *tuning, double mesh_factor, const ChargeStatistics *statistics);

#endif
