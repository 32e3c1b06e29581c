/* Whether a plan still serves (docs/accuracy.md, "When the parameters change"). */
#include "tune/tune.h"

#include <string.h>

/* Strains of the elements from the shape that the tables are fitted to: beyond the first they miss
 * their tolerance, and beyond the second they are not worth evaluating. */
static const double refit_strain = 0.04, most_strain = 0.15;

/* The shear up to which a plan for rectangular elements is kept. */
static const double kept_shear = 0.02;

/* The factor by which the work for a charge, or the number of atoms, may change. */
static const double most_growth = 3;

bool tune_needs_tilted(const Domain *domain, bool time_step, double small) {
    int periodic = 0;
    for (int d = 0; d < 3; d++)
        periodic += domain->end[d][0] == END_PERIODIC;
    return (domain->tilting && periodic >= 2) || domain_shear(domain) > (time_step ? 0 : small);
}

PlanUpdate tune_needed_update(const Tuning *tuning, const Domain *domain, bool time_step) {
    const Plan *plan = tuning->plan;
    if (!plan || memcmp(domain->end, tuning->domain.end, sizeof domain->end) != 0 ||
        domain_has_images(domain) != domain_has_images(&tuning->domain))
        return UPDATE_TUNE_AT_ONCE;
    bool far_stretched = false;
    for (int d = 0; d < 3; d++) {
        const double stretch = domain->edge[d][d] / tuning->domain.edge[d][d];
        far_stretched |= !(stretch >= 0.5 && stretch <= 2);
    }
    const Parameters *parameters = &plan->parameters;
    const Frame frame = frame_with_edge(parameters, domain, parameters->open_edge);
    const double strain = shape_strain(&plan->first_shape, &frame.shape);
    if (!(strain <= most_strain) || !leaves_gap(parameters, &frame))
        return UPDATE_TUNE_AT_ONCE;
    /* Only dynamics goes back to the faster plan for rectangular elements. */
    const bool tilted = !parameters->wide && tune_needs_tilted(domain, time_step, kept_shear);
    if (far_stretched || (tilted != parameters->tilted && (tilted || time_step)))
        return UPDATE_TUNE;
    return strain > refit_strain ? UPDATE_REFIT : UPDATE_NONE;
}

fep3m_code tune_refit(Tuning *tuning, const Domain *domain, const fep3m_charges *charges) {
    const Plan *old = tuning->plan;
    const Parameters parameters = old->parameters;
    const Centroid centroid = old->centroid;
    MPI_Comm comm = old->mesh.comm;
    Clock *clock = old->clock;
    Status *status = old->arena.status;
    tune_forget(tuning);
    TRY(plan_create(comm, domain, &parameters, false, clock, status, &tuning->plan));
    tuning->plan->centroid = centroid;
    return plan_move(tuning->plan, domain, charges);
}

static bool too_slow(const ChargeStatistics *tuned, const ChargeStatistics *now) {
    return (now->pairs / now->charges + 8) > most_growth * (tuned->pairs / tuned->charges + 8) ||
           now->entries * most_growth < tuned->entries;
}

double tune_mesh_factor(const Tuning *tuning, const Domain *domain) {
    const Plan *plan = tuning->plan;
    return plan->mesh.rank == 0 ? model_mesh_factor(&plan->parameters, domain, &tuning->profile)
                                : 0;
}

bool tune_outdated(const Tuning *tuning, double mesh_factor, const ChargeStatistics *statistics) {
    const Parameters *parameters = &tuning->plan->parameters;
    ChargeProfile profile = tuning->profile;
    profile_update(&profile, statistics, parameters->mesh);
    /* Bonded pairs that are gone no longer screen the error. */
    if (statistics->weighted / statistics->entries <
        0.7 * tuning->statistics.weighted / tuning->statistics.entries)
        profile.screening = 1;
    return mesh_factor * model_charge_factor(parameters->mesh, &profile) > tuning->retune_error ||
           (!tuning->mesh_is_fixed && too_slow(&tuning->statistics, statistics));
}
