/* The public calls that set the box, tune and compute. */
#include "api/handle.h"

#include "tune/splitting.h"

#include <string.h>

/* Agreed among the ranks along with the WANT_ flags. */
enum {
    NEED_UNCHARGED = 64,
    NEED_WALL_CHARGE = 128,
    HAS_CHARGE = 256,
    HAS_FAILED = 512,
    IS_TIME_STEP = 1024,
    CLOSE_WINDOW = 2048,
    FLAG_BITS = 12
};

fep3m_code fep3m_set_box(fep3m *solver, const fep3m_box *box) {
    TRY(begin_call(solver));
    solver->has_box = read_box(solver, box) == FEP3M_OK;
    return solver->status.code;
}

/* Checks the charges. One round serves both sums, since a flag is set if its count is not zero. */
static fep3m_code accept(fep3m *solver, const fep3m_charges *given, int flags, Input *input) {
    bool any_charge;
    double sums[FLAG_BITS + 4] = {0};
    *input = (Input){0};
    if (read_charges(solver, given, &input->checked, &any_charge) == FEP3M_OK) {
        input->rotated = input->checked;
        rotate_charges(&solver->rotation, &input->rotated, &solver->arena);
    }
    input->gathered = input->rotated;
    if (solver->status.code == FEP3M_OK && !solver_gather(solver, &input->gathered))
        flags |= CLOSE_WINDOW;
    if (solver->status.code == FEP3M_OK)
        solver_centroid_sum(solver, &input->gathered, sums + FLAG_BITS);
    flags |= (any_charge ? HAS_CHARGE : 0) | (solver->status.code != FEP3M_OK ? HAS_FAILED : 0);
    for (int bit = 0; bit < FLAG_BITS; bit++)
        sums[bit] = flags >> bit & 1;
    MPI_Allreduce(MPI_IN_PLACE, sums, FLAG_BITS + 4, MPI_DOUBLE, MPI_SUM, solver->comm);
    for (int bit = 0; bit < FLAG_BITS; bit++)
        input->flags |= (sums[bit] > 0) << bit;
    memcpy(input->member_sum, sums + FLAG_BITS, sizeof input->member_sum);
    solver->window.active &= !(input->flags & CLOSE_WINDOW);
    return input->flags & HAS_FAILED ? status_agree(&solver->status, solver->comm) : FEP3M_OK;
}

fep3m_code fep3m_tune(fep3m *solver, const fep3m_charges *charges) {
    TRY(begin_call(solver));
    Input input;
    TRY(accept(solver, charges, 0, &input));
    if (!(input.flags & HAS_CHARGE)) {
        tune_forget(&solver->tuning);
        return FEP3M_OK;
    }
    solver->was_single = solver->request.precision == FEP3M_PRECISION_MIXED;
    return solver_tune(solver, &input.rotated, (Job){.smooth = !solver->was_single});
}

fep3m_code fep3m_choose_split(fep3m *solver, const fep3m_charges *charges, fep3m_split *split) {
    TRY(begin_call(solver));
    Status *status = &solver->status;
    fep3m_split given = {0};
    if (READ_STRUCT(&given, split, fep3m_split, error, status) == FEP3M_OK &&
        !(given.cutoff > 0 && given.g >= 0 && (given.g > 0 || given.error > 0) &&
          isfinite(given.cutoff + given.g + given.error)))
        status_record(status, FEP3M_ERROR_ARGUMENT,
                      "the cutoff %g, with g = %g and the error %g, is out of range: give a "
                      "positive cutoff, and a positive g or error",
                      given.cutoff, given.g, given.error);
    Input input;
    TRY(accept(solver, charges, 0, &input));
    TRY(require_same((double[]){given.cutoff, given.g, given.error}, 3, "split", solver->comm,
                     status));
    TRY(splitting_choose(solver->comm, &solver->box, &input.rotated, &given, status));
    split->g = given.g;
    split->error = given.error;
    return FEP3M_OK;
}

static int flags_of(const fep3m_results *results) {
    return (results->potential || results->energy || results->charge_energy ? WANT_POTENTIAL : 0) |
           (results->force || results->field ? WANT_FIELD : 0) |
           (results->charge_virial ? WANT_STRESS : 0) | (results->virial ? WANT_TENSOR : 0) |
           (results->virial_diagonal ? WANT_VIRIAL | WANT_DIAGONAL : 0) |
           (results->virial_trace ? WANT_VIRIAL : 0) |
           (results->potential || results->field ? NEED_UNCHARGED : 0) |
           (results->time_step ? IS_TIME_STEP : 0) | (results->wall_charge ? NEED_WALL_CHARGE : 0);
}

/* The pair kernels' shortcut to the total virial does not hold for mirror images, and the
 * shear along a wall is the moment of the forces. */
static int wants_of(int flags, const Domain *box, const Rotation *rotation) {
    const int wants = flags & (WANT_POTENTIAL | WANT_FIELD);
    if (flags & (WANT_STRESS | WANT_VIRIAL) && domain_walled(box))
        return wants | WANT_FIELD | WANT_STRESS;
    if (flags & WANT_STRESS)
        return wants | WANT_STRESS;
    if (flags & WANT_DIAGONAL && rotation->rotated)
        flags |= WANT_SHEAR;
    return flags & WANT_VIRIAL ? wants | WANT_FIELD | (flags & WANT_TENSOR) : wants;
}

static Job job_of(const Request *request, int flags, int wants) {
    const bool mixed = request->precision == FEP3M_PRECISION_MIXED, step = flags & IS_TIME_STEP;
    return (Job){wants, flags & NEED_UNCHARGED,
                 .single = mixed || (step && request->precision == FEP3M_PRECISION_AUTO),
                 .smooth = !mixed && !step};
}

static void deliver_entries(const fep3m_charges *charges, const double *sums, int width,
                            const fep3m_results *results, Portion entries) {
    const double *charge = charges->charge;
    for (int64_t i = entries.first; i < entries.end && results->force; i++)
        for (int a = 0; a < 3; a++)
            results->force[3 * i + a] = charge[i] * sums[i * width + SUM_FIELD + a];
    for (int64_t i = entries.first; i < entries.end && results->field; i++)
        memcpy(results->field + 3 * i, sums + i * width + SUM_FIELD, 3 * sizeof(double));
    for (int64_t i = entries.first; i < entries.end && results->potential; i++)
        results->potential[i] = sums[i * width + SUM_POTENTIAL];
    for (int64_t i = entries.first; i < entries.end && results->charge_energy; i++)
        results->charge_energy[i] += charge[i] * sums[i * width + SUM_POTENTIAL];
    for (int64_t i = entries.first; i < entries.end && results->charge_virial; i++)
        for (int k = 0; k < 6; k++)
            results->charge_virial[6 * i + k] = 0.5 * charge[i] * sums[i * width + SUM_STRESS + k];
}

void deliver_totals(double energy, const double virial[6], const fep3m_results *results) {
    if (results->energy)
        *results->energy = energy;
    if (results->virial)
        memcpy(results->virial, virial, 6 * sizeof(double));
    if (results->virial_diagonal)
        memcpy(results->virial_diagonal, virial, 3 * sizeof(double));
    if (results->virial_trace)
        *results->virial_trace = virial[0] + virial[1] + virial[2];
}

static fep3m_code sum_all(fep3m *solver, const Input *input, int wants, Totals *totals,
                          double **sums) {
    const fep3m_charges *charges = &input->rotated;
    const int flags = input->flags;
    if (!(flags & HAS_CHARGE)) {
        const size_t count = (size_t)charges->count * sum_width(wants);
        if (ARENA_RESERVE(&solver->arena, solver->zero_sums, count))
            *sums = memset(solver->zero_sums, 0, count * sizeof(double));
        return status_agree(&solver->status, solver->comm);
    }
    Job job = job_of(&solver->request, flags, wants);
    /* An energy that is asked for on every step is not worth a pass of its own. */
    const bool with_energy = flags & IS_TIME_STEP && wants & WANT_POTENTIAL && !job.uncharged;
    job.one_pass = with_energy && solver->stepped_with_energy;
    solver->stepped_with_energy = with_energy;
    solver->was_single = job.single;
    if (solver_run(solver, input, job, totals) == FEP3M_OK)
        *sums = solver->tuning.plan->sums;
    else
        tune_forget(&solver->tuning);
    return solver->status.code;
}

fep3m_code fep3m_compute(fep3m *solver, const fep3m_charges *charges,
                         const fep3m_results *results) {
    TRY(begin_call(solver));
    fep3m_results wanted;
    READ_STRUCT(&wanted, results, fep3m_results, charge_energy, &solver->status);
    Input input;
    TRY(accept(solver, charges, flags_of(&wanted), &input));
    const fep3m_charges checked = input.checked;
    const int flags = input.flags;

    Totals totals = {0};
    double *sums = NULL, wall_charge[6] = {0};
    const int wants = wants_of(flags, &solver->box, &solver->rotation);
    TRY(sum_all(solver, &input, wants, &totals, &sums));
    rotate_back(&solver->rotation, sums, checked.count, sum_width(wants), totals.virial);
    /* A charge has half its energy in the potential of other charges, but all in an applied one. */
    for (int64_t i = 0; i < checked.count && wanted.charge_energy; i++)
        wanted.charge_energy[i] =
            -0.5 * checked.charge[i] * sums[i * sum_width(wants) + SUM_POTENTIAL];
    if (domain_walled(&solver->box))
        TRY(walls_apply(solver->walls, &checked,
                        &(WallResults){wants, sums, &totals.energy, totals.virial,
                                       flags & NEED_WALL_CHARGE ? wall_charge : NULL}));
    const int threads = solver->request.fixed.threads;
    FOR_EACH_THREAD(thread, threads, {
        deliver_entries(&checked, sums, sum_width(wants), &wanted,
                        portion_of(checked.count, threads, thread));
    });
    deliver_totals(totals.energy, totals.virial, &wanted);
    if (wanted.wall_charge)
        memcpy(wanted.wall_charge, wall_charge, sizeof wall_charge);
    clock_record(&solver->clock, PHASE_DISTRIBUTE);
    return FEP3M_OK;
}
