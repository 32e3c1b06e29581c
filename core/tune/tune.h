/* Chooses the parameters, checks them on the actual charges, and watches that they stay good. */
#ifndef FEP3M_TUNE_H
#define FEP3M_TUNE_H

#include "tune/model.h"

typedef struct {
    Plan *plan;
    Domain domain; /* for which it was chosen */
    double error;  /* RMS force error, measured */
    Profile profile;
    double alarm; /* the expected error at which to tune again */
} Tuning;

typedef struct {
    MPI_Comm comm;
    const Request *request;
    const Domain *domain;
    Clock *clock;
    Status *status;
} TuneSpec;

/* Collective. Replaces the plan; a failure leaves none. Some charge must be non-zero. */
fep3m_code tune(const TuneSpec *spec, const fep3m_charges *charges, Tuning *tuning);

/* Collective. Leaves no plan. */
void tune_forget(Tuning *tuning);

/* Whether the plan can be moved to this domain, and is worth trying there. */
bool tune_suits(const Tuning *tuning, const Domain *domain);

/* Collective. Whether the domain, or the charges that gave this census, have outgrown the plan. */
bool tune_outdated(const Tuning *tuning, const Domain *domain, const Census *census);

#endif
