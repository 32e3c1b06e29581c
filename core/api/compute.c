/* The public calls that set the box, tune and compute. */
#include "api/handle.h"

#include <string.h>

/* Agreed among the ranks along with the WANT_ flags. */
enum { NEED_UNCHARGED = 16, HAS_CHARGE = 32, HAS_FAILED = 64 };

/* A solver whose creation failed keeps that failure. */
static fep3m_code begin(fep3m *solver) {
    if (!solver)
        return FEP3M_ERROR_ARGUMENT;
    if (solver->comm != MPI_COMM_NULL)
        status_clear(&solver->status);
    clock_start(&solver->clock);
    return solver->status.code;
}

static void forget_plan(fep3m *solver) {
    plan_destroy(solver->tuning.plan);
    solver->tuning = (Tuning){0};
}

fep3m_code fep3m_set_box(fep3m *solver, const fep3m_box *box) {
    TRY(begin(solver));
    solver->has_box = read_box(solver, box, &solver->box) == FEP3M_OK;
    return solver->status.code;
}

/* Checks the charges, and turns `flags` into the union over all ranks. */
static fep3m_code accept(fep3m *solver, const fep3m_charges *given, fep3m_charges *charges,
                         int *flags) {
    bool any_charge;
    read_charges(solver, given, charges, &any_charge);
    *flags |= (any_charge ? HAS_CHARGE : 0) | (solver->status.code != FEP3M_OK ? HAS_FAILED : 0);
    MPI_Allreduce(MPI_IN_PLACE, flags, 1, MPI_INT, MPI_BOR, solver->comm);
    return *flags & HAS_FAILED ? status_agree(&solver->status, solver->comm) : FEP3M_OK;
}

static fep3m_code retune(fep3m *solver, const fep3m_charges *charges) {
    const Clock before = solver->clock;
    const TuneSpec spec = {solver->comm, &solver->request, &solver->box, &solver->clock,
                           &solver->status};
    const fep3m_code code = tune(&spec, charges, &solver->tuning);
    solver->tunings += code == FEP3M_OK;
    solver->clock = before;
    clock_book(&solver->clock, PHASE_TUNE);
    return code;
}

fep3m_code fep3m_tune(fep3m *solver, const fep3m_charges *charges) {
    TRY(begin(solver));
    fep3m_charges checked;
    int flags = 0;
    TRY(accept(solver, charges, &checked, &flags));
    forget_plan(solver);
    return flags & HAS_CHARGE ? retune(solver, &checked) : FEP3M_OK;
}

static int flags_of(const fep3m_results *results) {
    return (results->potential || results->energy ? WANT_POTENTIAL : 0) |
           (results->force || results->field ? WANT_FIELD : 0) |
           (results->charge_virial ? WANT_STRESS : 0) | (results->virial ? WANT_VIRIAL : 0) |
           (results->potential || results->field ? NEED_UNCHARGED : 0);
}

static int wants_of(int flags) {
    const int wants = flags & (WANT_POTENTIAL | WANT_FIELD);
    if (flags & WANT_STRESS)
        return wants | WANT_STRESS;
    return flags & WANT_VIRIAL ? wants | WANT_FIELD | WANT_VIRIAL : wants;
}

/* Runs the plan, after tuning if there is none or if it no longer suits the box or the charges. */
static fep3m_code run(fep3m *solver, const fep3m_charges *charges, int wants, bool uncharged,
                      Totals *totals) {
    Tuning *tuning = &solver->tuning;
    if (tuning->plan && tune_suits(tuning, &solver->box)) {
        TRY(plan_move(tuning->plan, &solver->box));
        TRY(plan_run(tuning->plan, charges, wants, uncharged, totals));
        if (!tune_outdated(tuning, &solver->box, &totals->census))
            return FEP3M_OK;
    }
    TRY(retune(solver, charges));
    return plan_run(tuning->plan, charges, wants, uncharged, totals);
}

/* With a width of 0, `sums` is the same for every entry. */
static void deliver(const fep3m_charges *charges, const double *sums, int width,
                    const Totals *totals, const fep3m_results *results) {
    for (int64_t i = 0; i < charges->count; i++, sums += width) {
        const double charge = charges->charge[i];
        if (results->potential)
            results->potential[i] = sums[SUM_POTENTIAL];
        for (int a = 0; a < 3 && results->field; a++)
            results->field[3 * i + a] = sums[SUM_FIELD + a];
        for (int a = 0; a < 3 && results->force; a++)
            results->force[3 * i + a] = charge * sums[SUM_FIELD + a];
        for (int k = 0; k < 6 && results->charge_virial; k++)
            results->charge_virial[6 * i + k] = 0.5 * charge * sums[SUM_STRESS + k];
    }
    if (results->energy)
        *results->energy = totals->energy;
    if (results->virial)
        memcpy(results->virial, totals->virial, sizeof totals->virial);
}

fep3m_code fep3m_compute(fep3m *solver, const fep3m_charges *charges,
                         const fep3m_results *results) {
    TRY(begin(solver));
    fep3m_charges checked;
    fep3m_results wanted;
    READ_STRUCT(&wanted, results, fep3m_results, virial, &solver->status);
    int flags = flags_of(&wanted);
    TRY(accept(solver, charges, &checked, &flags));

    Totals totals = {0};
    const int wants = wants_of(flags);
    if (!(flags & HAS_CHARGE)) {
        deliver(&checked, (double[SUM_COUNT]){0}, 0, &totals, &wanted);
        return FEP3M_OK;
    }
    if (run(solver, &checked, wants, flags & NEED_UNCHARGED, &totals) != FEP3M_OK) {
        forget_plan(solver);
        return solver->status.code;
    }
    deliver(&checked, solver->tuning.plan->sums, sum_width(wants), &totals, &wanted);
    clock_book(&solver->clock, PHASE_DISTRIBUTE);
    return FEP3M_OK;
}
