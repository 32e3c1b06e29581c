/* Keeps the solver's plan suited to the box and the charges, and runs it. */
#include "api/handle.h"

/* The fraction of a window's extent that a further tuning adds on each side. */
static const double regrowth_room = 0.05;

static fep3m_code divide(fep3m *solver, const fep3m_charges *charges, Job job,
                         const double shift[3]) {
    const OutlierSpec spec = {solver->comm, &solver->box, &solver->request.fixed, job,
                              &solver->arena};
    const fep3m_code code = outliers_divide(&solver->outliers, &spec, shift, charges);
    if (solver->outliers.count)
        clock_record(&solver->clock, PHASE_NEAR);
    return code;
}

/* Collective. Leaves the charges as they are unless it finds one. */
static fep3m_code open_window(fep3m *solver, fep3m_charges *charges, bool uncharged) {
    ClusterWindow *window = &solver->window;
    window->active = false;
    if (model_allows_gap(&solver->request) &&
        !solver->request.fixed.mesh[0]) /* which is over the box */
        window_choose(window, solver->comm, &solver->box, charges, uncharged);
    if (!window->active)
        return FEP3M_OK;
    fep3m_charges gathered = *charges;
    int closed = !window_gather(window, &solver->box, (double[3]){0}, &gathered, &solver->arena);
    MPI_Allreduce(MPI_IN_PLACE, &closed, 1, MPI_INT, MPI_LOR, solver->comm);
    window->active = !closed;
    *charges = closed ? *charges : gathered;
    return status_agree(&solver->status, solver->comm);
}

fep3m_code solver_tune(fep3m *solver, const fep3m_charges *given, Job job) {
    Outliers *outliers = &solver->outliers;
    const Request *request = &solver->request;
    const Clock before = solver->clock;
    const bool had_window = solver->window.active;
    fep3m_charges gathered = *given;
    const fep3m_charges *charges = &gathered;
    TRY(open_window(solver, &gathered, job.uncharged));
    const Domain box = window_box(&solver->window, &solver->box);
    Extent extent = extent_of(solver->comm, &box, charges, job.uncharged);
    outliers->region =
        region_choose(&(RegionSpec){solver->comm, &solver->box, request->fixed.kernel,
                                    request->accuracy, job.uncharged},
                      charges, &extent);
    TRY(divide(solver, charges, job, (double[3]){0}));
    outliers->region.active = outliers->count > 0;
    extent = region_extent(&outliers->region, &extent);
    if (had_window) /* which the charges may have outgrown */
        extent = extent_widened(&extent, regrowth_room);
    const Domain domain = extent_fit(&extent, &box);
    const TuneSpec spec = {solver->comm,   request,         &domain,
                           &solver->clock, &solver->status, !job.smooth};
    const fep3m_code code = tune(&spec, &outliers->meshed, &solver->tuning);
    solver->tunings += code == FEP3M_OK;
    solver->clock = before;
    clock_record(&solver->clock, PHASE_TUNE);
    return code;
}

static fep3m_code run_and_check(fep3m *solver, const Domain *domain, const fep3m_charges *charges,
                                Job job, Totals *totals, PlanUpdate *update) {
    job.given = tune_mesh_factor(&solver->tuning, domain);
    TRY(outliers_run(&solver->outliers, solver->tuning.plan, charges, job, totals));
    if (tune_outdated(&solver->tuning, totals->given, &totals->statistics))
        *update = UPDATE_TUNE;
    return FEP3M_OK;
}

static Domain kept_domain(const fep3m *solver) {
    const Domain box = window_box(&solver->window, &solver->box);
    return extent_keep(&solver->tuning.domain, &box);
}

bool solver_gather(fep3m *solver, fep3m_charges *charges) {
    const Plan *plan = solver->tuning.plan;
    return !plan || !window_applies(&solver->window, &solver->box) ||
           window_gather(&solver->window, &solver->box, plan->centroid.shift, charges,
                         &solver->arena);
}

void solver_centroid_sum(const fep3m *solver, const fep3m_charges *charges, double sum[4]) {
    const Plan *plan = solver->tuning.plan;
    if (!plan || plan->parameters.overlap == 0 || solver->outliers.region.active)
        return;
    const Domain domain = kept_domain(solver);
    centroid_sum(&plan->centroid, &plan->mesh, &domain, charges, sum);
}

/* Where results must be smooth, an old plan is run first if it can be, to learn by how much the
 * energy jumps. */
fep3m_code solver_run(fep3m *solver, const Input *input, Job job, Totals *totals) {
    const fep3m_charges *charges = &input->gathered;
    Tuning *tuning = &solver->tuning;
    const fep3m_charges *meshed = &solver->outliers.meshed;
    const Domain domain = kept_domain(solver);
    const bool wants_jump = job.smooth && job.wants & WANT_POTENTIAL;
    PlanUpdate update = tune_needed_update(tuning, &domain, !job.smooth);
    double old_energy = NAN;
    if (update < UPDATE_TUNE || (update == UPDATE_TUNE && wants_jump)) {
        TRY(divide(solver, charges, job, tuning->plan->centroid.shift));
        TRY(solver->outliers.region.active
                ? plan_move(tuning->plan, &domain, meshed)
                : plan_move_to(tuning->plan, &domain, input->member_sum));
        const Extent extent = extent_of(solver->comm, &domain, meshed, job.uncharged);
        const double outside = extent_outside(&extent, &tuning->plan->mesh, &tuning->plan->frame);
        update = outside > 0 ? UPDATE_TUNE : update;
        if (update == UPDATE_NONE || (wants_jump && outside <= MAX_OVERLAP)) {
            TRY(run_and_check(solver, &domain, charges, job, totals, &update));
            old_energy = totals->energy;
        }
    }
    if (update == UPDATE_REFIT) {
        TRY(divide(solver, charges, job,
                   tuning->plan->centroid.shift)); /* a run uses up its sums */
        TRY(tune_refit(tuning, &domain, meshed));
        TRY(run_and_check(solver, &domain, charges, job, totals, &update));
    }
    if (update >= UPDATE_TUNE) {
        TRY(solver_tune(solver, &input->rotated, job));
        TRY(outliers_run(&solver->outliers, tuning->plan, &input->rotated, job, totals));
    }
    if (wants_jump && !isnan(old_energy))
        solver->energy_shift += totals->energy - old_energy;
    return FEP3M_OK;
}
