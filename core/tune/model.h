/* Estimates of error and cost, and the cheapest parameters that they allow (docs/accuracy.md). */
#ifndef FEP3M_MODEL_H
#define FEP3M_MODEL_H

#include "pipeline/plan.h"

/* Rounding makes the energy of a run walk at random, and per atom the more so the fewer there are.
 * With fewer than this, single precision would show as drift in a cold crystal. */
enum { LEAST_FOR_SINGLE = 600 };

/* What is asked for. Members of `fixed` that are zero are free. */
typedef struct {
    double accuracy;
    Parameters fixed;
    bool free_overlap; /* since zero is one of its values */
    fep3m_precision precision;
    int ranks;
    bool of_potentials; /* whether errors are those of charge times potential, and not of forces */
} Request;

/* The charges, as far as the estimates know them, on any mesh. */
typedef struct {
    double entries, charges, squares; /* as in ChargeStatistics */
    double strong_charges;            /* as many equal ones have the same sums of q^2 and q^4 */
    double pair_excess;     /* pairs in an element, over what evenly spread charges would have */
    double crowding_excess; /* the same, weighted by squared charges */
    double screening;       /* the fraction of the error that bonded opposite charges leave */
    double error_ratio;     /* the true error over that of uncorrelated charges; at least 1 */
    bool of_potentials;     /* as in Request */
} ChargeProfile;

/* Updates a profile from statistics taken on the given mesh. */
void profile_update(ChargeProfile *profile, const ChargeStatistics *statistics, const int mesh[3]);

/* The RMS force error to expect, in the user's units. */
double model_error(const Parameters *parameters, const Domain *domain,
                   const ChargeProfile *profile);

/* Its two factors. The first does not depend on the charges. The second takes only operations that
 * round alike on every CPU. */
double model_mesh_factor(const Parameters *parameters, const Domain *domain,
                         const ChargeProfile *profile);
double model_charge_factor(const int mesh[3], const ChargeProfile *profile);

/* The part of the error which finer parameters share, so that a comparison with them misses it. */
double model_common_error(const Parameters *parameters, const Domain *domain,
                          const ChargeProfile *profile);

/* The cheapest parameters whose expected error is within `target`, or else the most accurate. */
Parameters model_choose(const Request *request, const Domain *domain, const ChargeProfile *profile,
                        double target);

/* Whether the parameters may have a gap, which a domain with images needs. */
bool model_allows_gap(const Request *request);

/* Parameters on the same mesh whose error is far smaller, to measure these against. */
Parameters model_finer(const Parameters *parameters, const Domain *domain,
                       const ChargeProfile *profile);

#endif
