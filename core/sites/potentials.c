#include "sites/sites.h"

#include <string.h>

void sites_release(Sites *sites) {
    tune_forget(&sites->tuning);
    arena_release(&sites->arena);
}

size_t sites_bytes(const Sites *sites) {
    return sites->arena.bytes + (sites->tuning.plan ? sites->tuning.plan->arena.bytes : 0);
}

/* Charges of random signs, on which the map's error is measured. */
static void set_trial_charges(Sites *sites) {
    for (int64_t i = 0; i < sites->count; i++) {
        const double *x = sites->position + 3 * i;
        const double phase = 1e3 * (x[0] + M_SQRT2 * x[1] + M_E * x[2]) / sites->box.edge[0][0];
        sites->charge[i] = phase - floor(phase) < 0.5 ? 1 : -1;
    }
}

/* Sorts the sites into the plan's elements, and tells whether they still suit it. The mesh stays
 * where it is, as it has no charges to follow. */
static fep3m_code try_plan(Sites *sites, const Extent *extent, bool *usable) {
    Tuning *tuning = &sites->tuning;
    const Domain domain = extent_keep(&tuning->domain, &sites->box);
    const fep3m_charges charges = sites_as_charges(sites), none = {0};
    const PlanUpdate update = tune_needed_update(tuning, &domain, true);
    *usable = false;
    if (update >= UPDATE_TUNE)
        return FEP3M_OK;
    TRY(update == UPDATE_REFIT ? tune_refit(tuning, &domain, &none)
                               : plan_move(tuning->plan, &domain, &none));
    if (extent_outside(extent, &tuning->plan->mesh, &tuning->plan->frame) > 0)
        return FEP3M_OK;
    ChargeStatistics statistics;
    TRY(plan_statistics(tuning->plan, &charges, &statistics));
    double mesh_factor = tune_mesh_factor(tuning, &domain);
    MPI_Bcast(&mesh_factor, 1, MPI_DOUBLE, 0, sites->comm);
    *usable = !tune_outdated(tuning, mesh_factor, &statistics);
    return FEP3M_OK;
}

static fep3m_code distribute_sites(Sites *sites) {
    const fep3m_charges charges = sites_as_charges(sites);
    set_trial_charges(sites);
    const Extent extent = extent_of(sites->comm, &sites->box, &charges, true);
    bool usable;
    TRY(try_plan(sites, &extent, &usable));
    clock_record(sites->clock, PHASE_DISTRIBUTE);
    if (usable)
        return FEP3M_OK;
    const Domain domain = extent_fit(&extent, &sites->box);
    TRY(tune(
        &(TuneSpec){sites->comm, &sites->request, &domain, sites->clock, sites->arena.status, true},
        &charges, &sites->tuning));
    /* A caller may alternate between all its sites and a few, which is no reason to tune. */
    sites->tuning.mesh_is_fixed = true;
    return plan_statistics(sites->tuning.plan, &charges, &(ChargeStatistics){0});
}

static fep3m_code apply(Sites *sites, const double *charge) {
    if (!sites->distributed)
        TRY(distribute_sites(sites));
    for (int64_t i = 0; i < sites->count; i++)
        sites->charge[i] = sites->role[i] & FEP3M_SOURCE ? charge[sites->entry[i]] : 0;
    const fep3m_charges charges = sites_as_charges(sites);
    /* In single precision the potential comes only with the field. */
    const bool single = sites->time_step && sites->tuning.plan->parameters.single;
    const Job job = {WANT_POTENTIAL | (single ? WANT_FIELD : 0), .single = single,
                     .same_positions = true, .one_pass = true};
    return plan_run(sites->tuning.plan, &charges, job, &(Totals){0});
}

fep3m_code sites_potentials(Sites *sites, const double *charge, bool with_walls,
                            double *potential) {
    const fep3m_code code = sites->any ? apply(sites, charge) : FEP3M_OK;
    sites->distributed = code == FEP3M_OK;
    if (code != FEP3M_OK) {
        tune_forget(&sites->tuning);
        return code;
    }
    for (int64_t i = 0; i < sites->given_count; i++)
        potential[i] = 0;
    for (int64_t i = 0; i < sites->count; i++)
        if (sites->role[i] & FEP3M_TARGET)
            potential[sites->entry[i]] = sites->tuning.plan->sums[i * SUM_STRESS + SUM_POTENTIAL] +
                                         (with_walls ? sites->wall_potential[i] : 0);
    return FEP3M_OK;
}
