#include "tune/tune.h"

#include "tune/mesh_origin.h"

#include <math.h>
#include <string.h>

enum { MAX_CLUSTERING_ROUNDS = 5, MAX_TRIALS = 8 };

/* Up to this shear a box is tuned as if it had none, so that the strained and unstrained boxes of a
 * finite difference get the same discretisation even from different solvers. */
static const double negligible_shear = 1e-3;

/* The error is aimed this far below the accuracy: it drifts and fluctuates during a run, the more
 * so the fewer the charges. */
static double target_of(const Request *request, const ChargeProfile *profile) {
    return request->accuracy * 0.87 / (1 + 1.5 / sqrt(profile->charges));
}

/* A trial must stay below this part of the accuracy. The rest is for the motion of the charges, the
 * finer mesh's own error, and the rounding of the short-range terms. */
static const double accepted = 0.9;

static Parameters choose(const TuneSpec *spec, const fep3m_charges *charges,
                         const ChargeProfile *profile) {
    Parameters parameters =
        model_choose(spec->request, spec->domain, profile, target_of(spec->request, profile));
    /* Rank 0 decides, since CPUs that round differently must not get different meshes. */
    const Parameters own = parameters;
    MPI_Bcast(&parameters, sizeof parameters, MPI_BYTE, 0, spec->comm);
    parameters.isa = own.isa;
    parameters.threads = own.threads;
    parameters.table = own.table;
    mesh_origin_choose(spec->comm, spec->domain, charges, &parameters);
    if (spec->request->ranks > 1)
        mesh_origin_histogram(spec->comm, spec->domain, charges, &parameters);
    return parameters;
}

static ChargeProfile even_profile(MPI_Comm comm, const fep3m_charges *charges) {
    double sums[4] = {(double)charges->count};
    for (int64_t i = 0; i < charges->count; i++) {
        const double square = charges->charge[i] * charges->charge[i];
        sums[1] += charges->charge[i] != 0;
        sums[2] += square;
        sums[3] += square * square;
    }
    MPI_Allreduce(MPI_IN_PLACE, sums, 4, MPI_DOUBLE, MPI_SUM, comm);
    return (ChargeProfile){.entries = sums[0],
                           .charges = sums[1],
                           .squares = sums[2],
                           .strong_charges = sums[2] / sums[3] * sums[2],
                           .pair_excess = 1,
                           .crowding_excess = 1,
                           .screening = 1,
                           .error_ratio = 1};
}

/* The errors that two charges cause are alike if they are much closer than an element is wide, so
 * those of a neutral molecule largely cancel, in any phase. The range is fitted to molecules turned
 * at random; the floor guards against long molecules, of which only some pairs are listed. */
static double screening_of(const TuneSpec *spec, const fep3m_charges *charges,
                           const Parameters *parameters, double squares) {
    const double range = 0.4, least = 0.5;
    const Frame frame = frame_of(parameters, spec->domain);
    double cross = 0;
    for (int64_t k = 0; k < charges->pair_count - charges->remainder_count; k++) {
        const fep3m_pair *pair = &charges->pairs[k];
        const size_t i = pair->first, j = pair->second;
        double gap[3];
        const double r2 = frame_separation(&frame, charges, pair, gap);
        cross += ((pair->first < charges->count) + (pair->second < charges->count)) *
                 charges->charge[i] * charges->charge[j] * exp(-sqrt(r2) / range);
    }
    MPI_Allreduce(MPI_IN_PLACE, &cross, 1, MPI_DOUBLE, MPI_SUM, spec->comm);
    return sqrt(fmax(least * least, 1 + cross / squares));
}

/* A finer mesh shows more of the clustering, which may call for a finer mesh again. */
static fep3m_code measure_clustering(const TuneSpec *spec, const fep3m_charges *charges,
                                     ChargeProfile *profile, Parameters *parameters) {
    *profile = even_profile(spec->comm, charges);
    profile->of_potentials = spec->request->of_potentials;
    *parameters = choose(spec, charges, profile);
    for (int round = 0; round < MAX_CLUSTERING_ROUNDS; round++) {
        Plan *plan;
        ChargeStatistics statistics;
        TRY(plan_create(spec->comm, spec->domain, parameters, true, spec->clock, spec->status,
                        &plan));
        const fep3m_code code = plan_statistics(plan, charges, &statistics);
        plan_destroy(plan);
        TRY(code);
        const Parameters measured = *parameters;
        profile_update(profile, &statistics, measured.mesh);
        profile->screening = screening_of(spec, charges, &measured, profile->squares);
        *parameters = choose(spec, charges, profile);
        if (memcmp(measured.mesh, parameters->mesh, sizeof measured.mesh) == 0)
            break;
    }
    return FEP3M_OK;
}

/* Leaves the plan in `*plan`, even if its run fails. */
static fep3m_code evaluate_with(const TuneSpec *spec, const Parameters *parameters,
                                const fep3m_charges *charges, int more_wants, Plan **plan,
                                Totals *totals) {
    TRY(plan_create(spec->comm, spec->domain, parameters, false, spec->clock, spec->status, plan));
    TRY(plan_move(*plan, spec->domain, charges));
    return plan_run(*plan, charges, (Job){.wants = WANT_POTENTIAL | WANT_FIELD | more_wants},
                    totals);
}

typedef struct {
    ChargeStatistics statistics;
    double force[2]; /* RMS error, as in Tuning */
    double energy;   /* RMS error of q potential, over a quarter of an element's edge */
    double virial;   /* what the force error implies for the total virial, as a force error */
} Trial;

/* A charge's virial is off by its force error times an element's edge. Where few charges lie much
 * closer together than that, this shows in the pressure. Their energy gives their spacing. */
static double virial_error(const Plan *plan, const Totals *totals, double force_error) {
    const double spacings = plan->frame.unit * fabs(totals->energy) / totals->statistics.squares;
    return force_error * 4 * fmin(spacings, 8) / sqrt(totals->statistics.charges);
}

/* The virial's trace should be the energy. Where the near sum stands in for the tables, it is off
 * by the derivative of the energy's error, which is several times that error. This is the force
 * error for which the bound of docs/accuracy.md would allow as much. */
static double trace_error(const Plan *plan, const Totals *totals, double finer_energy) {
    const int *mesh = plan->parameters.mesh;
    const ChargeStatistics *statistics = &totals->statistics;
    const double spacing =
        fmin(plan->frame.unit * cbrt((double)mesh[0] * mesh[1] * mesh[2] / statistics->charges),
             statistics->squares / fabs(finer_energy));
    const double trace = totals->virial[0] + totals->virial[1] + totals->virial[2];
    return fabs(trace - finer_energy) * 10 / (spacing * fmax(statistics->charges, 10));
}

static void compare(const Plan *plan, const fep3m_charges *charges, const double *finer,
                    bool single, Trial *trial) {
    double squares[2] = {0};
    for (int64_t i = 0; i < charges->count * SUM_STRESS; i++) {
        const double error = charges->charge[i / SUM_STRESS] * (plan->sums[i] - finer[i]);
        squares[i % SUM_STRESS == SUM_POTENTIAL] += error * error;
    }
    MPI_Allreduce(MPI_IN_PLACE, squares, 2, MPI_DOUBLE, MPI_SUM, plan->mesh.comm);
    trial->force[true] = trial->force[single] = sqrt(squares[0] / trial->statistics.entries);
    trial->energy = fmax(single ? trial->energy : 0,
                         sqrt(squares[1] / trial->statistics.entries) * 4 / plan->frame.unit);
}

/* The finer plan goes first, so that the two never take up memory together. */
static fep3m_code run_trial(const TuneSpec *spec, const Parameters *parameters,
                            const ChargeProfile *profile, const fep3m_charges *charges, Plan **plan,
                            Trial *trial) {
    Arena arena = {.status = spec->status};
    const size_t count = (size_t)charges->count * SUM_STRESS;
    double *finer_sums = ARENA_NEW(&arena, double, count); /* a failure is agreed in plan_create */
    const Parameters finer = model_finer(parameters, spec->domain, profile);
    const bool checks_trace = coulomb_is_split(parameters->mesh_kernel);
    Totals totals, finer_totals;
    fep3m_code code = evaluate_with(spec, &finer, charges, 0, plan, &finer_totals);
    if (code == FEP3M_OK) {
        memcpy(finer_sums, (*plan)->sums, count * sizeof(double));
        plan_destroy(*plan);
        code =
            evaluate_with(spec, parameters, charges, checks_trace ? WANT_VIRIAL : 0, plan, &totals);
    }
    if (code == FEP3M_OK) {
        trial->statistics = totals.statistics;
        compare(*plan, charges, finer_sums, false, trial);
        trial->virial = fmax(virial_error(*plan, &totals, trial->force[false]),
                             checks_trace ? trace_error(*plan, &totals, finer_totals.energy) : 0);
    }
    if (code == FEP3M_OK && parameters->single)
        code =
            plan_run(*plan, charges,
                     (Job){WANT_POTENTIAL | WANT_FIELD, .single = true, .one_pass = true}, &totals);
    if (code == FEP3M_OK && parameters->single)
        compare(*plan, charges, finer_sums, true, trial);
    arena_release(&arena);
    return code;
}

static bool same_discretisation(const Parameters *a, const Parameters *b) {
    return a->order == b->order && a->reach == b->reach && a->single == b->single &&
           a->tolerance == b->tolerance && a->overlap == b->overlap && a->gap == b->gap &&
           a->mesh_kernel.g == b->mesh_kernel.g && memcmp(a->mesh, b->mesh, sizeof a->mesh) == 0;
}

void tune_forget(Tuning *tuning) {
    plan_destroy(tuning->plan);
    tuning->plan = NULL;
}

/* The estimate is never lowered to what was measured: a perfect crystal has next to no error in its
 * forces, but it does not stay perfect. The error of the energies guards that case too. */
static fep3m_code tighten(const TuneSpec *spec, const fep3m_charges *charges, Tuning *tuning) {
    const double accuracy = spec->request->accuracy;
    ChargeProfile profile;
    Parameters parameters;
    TRY(measure_clustering(spec, charges, &profile, &parameters));
    for (int round = 1;; round++) {
        Trial trial;
        TRY(run_trial(spec, &parameters, &profile, charges, &tuning->plan, &trial));
        if (profile.of_potentials) {
            const double error = trial.energy * tuning->plan->frame.unit / 4;
            trial = (Trial){trial.statistics, .force = {error, error}};
        }
        const double error_ratio = profile.error_ratio;
        profile.error_ratio = 1;
        profile_update(&profile, &trial.statistics, parameters.mesh);
        const double uncorrelated = model_error(&parameters, spec->domain, &profile);
        const double expected = fmax(fmax(uncorrelated, fmax(trial.force[0], trial.force[1])),
                                     fmax(trial.energy, trial.virial));
        for (int single = 0; single < 2; single++)
            tuning->error[single] =
                hypot(trial.force[single], model_common_error(&parameters, spec->domain, &profile));
        profile.error_ratio = expected / uncorrelated;
        tuning->profile = profile;
        tuning->statistics = trial.statistics;
        tuning->retune_error = expected < accepted * accuracy ? accuracy : 1.5 * expected;
        if (expected < accepted * accuracy || round == MAX_TRIALS)
            return FEP3M_OK;
        profile.error_ratio = fmax(1.1 * error_ratio, profile.error_ratio);
        parameters = choose(spec, charges, &profile);
        if (same_discretisation(&parameters, &tuning->plan->parameters))
            return FEP3M_OK;
        tune_forget(tuning);
    }
}

fep3m_code tune(const TuneSpec *spec, const fep3m_charges *charges, Tuning *tuning) {
    const Parameters *fixed = &spec->request->fixed;
    tune_forget(tuning);
    tuning->domain = *spec->domain;
    tuning->mesh_is_fixed = fixed->mesh[0] != 0;
    Request request = *spec->request;
    request.fixed.tilted =
        !fixed->wide && tune_needs_tilted(spec->domain, spec->time_step, negligible_shear);
    TuneSpec own = *spec;
    own.request = &request;
    fep3m_code code = tighten(&own, charges, tuning);
    if (code == FEP3M_OK && tuning->error[true] > spec->request->accuracy && !fixed->order &&
        !fixed->reach && !fixed->mesh[0])
        code = FAIL(spec->status, FEP3M_ERROR_ACCURACY,
                    "the accuracy is out of reach: the best parameters found leave %.3g times the "
                    "error allowed. Ask for less",
                    tuning->error[true] / spec->request->accuracy);
    if (code != FEP3M_OK)
        tune_forget(tuning);
    return code;
}
