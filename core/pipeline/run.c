/* One evaluation: distribute, near pairs, the mesh, collect, and the totals. */
#include "pipeline/plan.h"

#include "shared/blas.h"

#include <math.h>
#include <string.h>

static void count_element(const Cells *cells, size_t cell, ChargeStatistics *statistics) {
    double charges = 0, squares = 0, fourths = 0;
    for (int32_t i = cells->start[cell]; i < cells->start[cell + 1]; i++) {
        const double square = cells->square[i];
        charges += square > 0;
        squares += square;
        fourths += square * square;
    }
    statistics->charges += charges;
    statistics->squares += squares;
    statistics->pairs += charges * (charges - 1);
    statistics->crowding += squares * squares - fourths;
}

/* Adds one thread's part. */
static void add_statistics(const Plan *plan, int thread, ChargeStatistics *statistics) {
    const MeshAxis *axis = plan->mesh.axis;
    const Portion rows =
        portion_of((int64_t)axis[1].owned * axis[2].owned, plan->mesh.threads, thread);
    for (int64_t row = rows.first; row < rows.end; row++) {
        const size_t first =
            mesh_owned_cell(&plan->mesh, 0, (int)(row % axis[1].owned), (int)(row / axis[1].owned));
        for (int x = 0; x < axis[0].owned; x++)
            count_element(&plan->distribution.cells, first + x, statistics);
    }
}

fep3m_code plan_statistics(Plan *plan, const fep3m_charges *charges, ChargeStatistics *statistics) {
    fep3m_charges unpaired = *charges;
    unpaired.pair_count = 0;
    TRY(distribute(&plan->distribution, &plan->frame, &unpaired, (DistributeOptions){0}));
    *statistics = (ChargeStatistics){.entries = (double)charges->count,
                                     .weighted = (double)charges->pair_count};
    for (int thread = 0; thread < plan->mesh.threads; thread++)
        add_statistics(plan, thread, statistics);
    MPI_Allreduce(MPI_IN_PLACE, statistics, sizeof *statistics / sizeof(double), MPI_DOUBLE,
                  MPI_SUM, plan->mesh.comm);
    return FEP3M_OK;
}

static fep3m_code sum_near(Plan *plan, int wants, bool single, double virial[6]) {
    if (!wants || plan->parameters.reach == 0)
        return FEP3M_OK;
    const NearInput input = {&plan->frame, &plan->distribution.cells, &plan->distribution.close,
                             coulomb_in_unit(plan->parameters.kernel, plan->frame.unit)};
    near_pairs(&plan->near, &input, wants, single, virial);
    const fep3m_code code = status_agree(plan->arena.status, plan->mesh.comm);
    clock_record(plan->clock, PHASE_NEAR);
    return code;
}

static fep3m_code sum_far(Plan *plan, int wants, bool single, bool smooth, double virial[6]) {
    if (!wants || !plan->has_far)
        return FEP3M_OK;
    const Cells *cells = &plan->distribution.cells;
    const int blas_threads = blas_swap_threads(1);
    plan->far.smooth = smooth;
    fep3m_code code = far_sums(&plan->far, cells, wants, single, virial);
    for (int k = 0; k < 2 && plan->tilt_far && plan->frame.shape.tilted && code == FEP3M_OK; k++)
        code = far_sums(&plan->tilt_far[k], cells, wants, false, virial);
    blas_swap_threads(blas_threads);
    return code;
}

/* What the near pairs and the mesh each make in double and in single precision. */
typedef struct {
    int near[2], far[2];
} Passes;

static Passes passes_of(const Plan *plan, Job job) {
    Passes passes;
    for (int single = 0; single < 2; single++) {
        passes.near[single] = wants_in_precision(job.wants, job.single, single);
        passes.far[single] = wants_in_precision(job.wants, job.single && plan->far.single, single);
    }
    if (job.one_pass && passes.near[true] && passes.near[false] == WANT_POTENTIAL) {
        passes = (Passes){.near[true] = job.wants};
        passes.far[plan->far.single] = job.wants;
    }
    return passes;
}

/* Blending needs the potential that goes with the field, which is not the one to report if that is
 * made by a pass of its own. */
static fep3m_code run_passes(Plan *plan, Job job, Passes passes, double virial[6]) {
    const Distribution *distribution = &plan->distribution;
    const Cells *cells = &distribution->cells;
    if (passes.near[true]) {
        TRY(sum_near(plan, passes.near[true], true, virial));
        TRY(sum_far(plan, passes.far[true], true, false, virial));
    }
    if (passes.near[true] && passes.near[false]) {
        blend_note_potentials(distribution);
        memset(cells->sum[SUM_POTENTIAL], 0, cells->count * sizeof(double));
    }
    TRY(sum_far(plan, passes.far[false], false, job.smooth, virial));
    if (passes.near[true] && (!passes.near[false] || passes.far[false] & WANT_FIELD))
        blend_note_potentials(distribution);
    TRY(sum_near(plan, passes.near[false], false, virial));
    if (passes.near[false] & WANT_FIELD)
        blend_note_potentials(distribution);
    return FEP3M_OK;
}

static fep3m_code sum_cells(Plan *plan, const fep3m_charges *charges, Job job, double virial[6]) {
    const Passes passes = passes_of(plan, job);
    fep3m_charges sent = *charges;
    if (coulomb_is_split(plan->parameters.kernel)) /* which has no close pairs */
        sent.pair_count = 0;
    /* A failure here is agreed within distribute. */
    ARENA_RESERVE(&plan->arena, plan->sums, charges->count * sum_width(job.wants));
    for (int single = 0; single < 2 && plan->has_far; single++)
        far_reserve(&plan->far, passes.far[single], single);
    for (int k = 0; k < 2 && plan->tilt_far; k++)
        far_reserve(&plan->tilt_far[k], job.wants, false);
    if (job.same_positions) {
        TRY(status_agree(plan->arena.status, plan->mesh.comm));
        distribute_update_charges(&plan->distribution, charges->charge);
    } else {
        TRY(distribute(&plan->distribution, &plan->frame, &sent,
                       (DistributeOptions){job.wants, job.uncharged, job.single}));
    }
    clock_record(plan->clock, PHASE_DISTRIBUTE);
    TRY(run_passes(plan, job, passes, virial));
    blend_parts(&plan->distribution, &plan->frame, job.wants);
    return FEP3M_OK;
}

typedef struct {
    Totals totals;
    double force[3];
} Reduction;

enum { REDUCED = sizeof(Reduction) / sizeof(double) };

/* Goes from the core's length unit to the user's, and adds up these entries. */
static Reduction convert_and_add(const Plan *plan, const fep3m_charges *charges, int wants,
                                 Portion entries) {
    const int width = sum_width(wants);
    const double per_length = 1 / plan->frame.unit, per_area = per_length * per_length;
    const Coulomb kernel = plan->parameters.kernel;
    const double own_term = coulomb_is_split(kernel) ? coulomb_term(kernel, 0).potential : 0;
    double energy = 0, force[3] = {0}, virial[6] = {0};
    for (int64_t i = entries.first; i < entries.end; i++) {
        double *sums = plan->sums + i * width;
        const double charge = charges->charge[i];
        sums[SUM_POTENTIAL] = sums[SUM_POTENTIAL] * per_length - own_term * charge;
        energy += 0.5 * charge * sums[SUM_POTENTIAL];
        for (int a = 0; a < 3; a++)
            force[a] += charge * (sums[SUM_FIELD + a] *= per_area);
        for (int k = 0; k < width - SUM_STRESS; k++)
            virial[k] += 0.5 * charge * (sums[SUM_STRESS + k] *= per_length);
    }
    Reduction sum = {.totals.energy = energy, .force = {force[0], force[1], force[2]}};
    memcpy(sum.totals.virial, virial, sizeof virial);
    return sum;
}

/* `sum` comes with this rank's virial in the core's unit. */
static void add_up(const Plan *plan, const fep3m_charges *charges, int wants, Reduction *sum) {
    const int threads = plan->mesh.threads;
    double partial[threads][REDUCED], total[REDUCED];
    FOR_EACH_THREAD(thread, threads) {
        Reduction own =
            convert_and_add(plan, charges, wants, portion_of(charges->count, threads, thread));
        add_statistics(plan, thread, &own.totals.statistics);
        memcpy(partial[thread], &own, sizeof own);
    }
    for (int k = 0; k < 6; k++)
        sum->totals.virial[k] /= plan->frame.unit;
    sum->totals.statistics.entries = (double)charges->count;
    sum->totals.statistics.weighted = (double)charges->pair_count;
    memcpy(total, sum, sizeof total);
    add_partial_sums(partial[0], threads, REDUCED, total);
    MPI_Allreduce(total, sum, REDUCED, MPI_DOUBLE, MPI_SUM, plan->mesh.comm);
}

/* A fixed mesh leaves a net force of the size of its error. One that follows the centroid takes
 * that from the centroid's members in equal amounts. Without an overlap the mesh stays where it is,
 * and the amounts grow as q^2. Either way force = q field, and uncharged atoms are left alone. */
static void remove_net_force(Plan *plan, const fep3m_charges *charges, int wants,
                             const Reduction *sum) {
    const int width = sum_width(wants);
    const bool follows = plan->mesh.overlap > 0;
    const double total = follows ? plan->centroid.members : sum->totals.statistics.squares;
    double unit[3];
    for (int a = 0; a < 3; a++)
        unit[a] = mesh_has_wall(&plan->mesh.axis[a]) || total == 0 ? 0 : sum->force[a] / total;
    FOR_EACH_THREAD(thread, plan->mesh.threads) {
        const Portion entries = portion_of(charges->count, plan->mesh.threads, thread);
        for (int64_t i = entries.first; i < entries.end; i++) {
            const double charge = charges->charge[i];
            const double weight = !follows                                ? charge
                                  : centroid_has(&plan->centroid, charge) ? 1 / charge
                                                                          : 0;
            for (int a = 0; a < 3; a++)
                plan->sums[i * width + SUM_FIELD + a] -= unit[a] * weight;
        }
    }
}

fep3m_code plan_run(Plan *plan, const fep3m_charges *charges, Job job, Totals *totals) {
    const int wants = job.wants;
    job.single &= plan->parameters.single;
    job.smooth &= plan->parameters.overlap > 0;
    Reduction sum = {0};
    TRY(sum_cells(plan, charges, job, sum.totals.virial));

    collect(&plan->distribution, charges->count, wants, plan->sums);
    clock_record(plan->clock, PHASE_DISTRIBUTE);
    near_weighted_pairs(&plan->frame, coulomb_in_unit(plan->parameters.kernel, plan->frame.unit),
                        plan->mesh.threads, charges, wants, plan->sums, sum.totals.virial);
    clock_record(plan->clock, PHASE_NEAR);

    add_up(plan, charges, wants, &sum);
    if (!isfinite(sum.totals.energy + sum.force[0] + sum.force[1] + sum.force[2]))
        return FAIL(plan->arena.status, FEP3M_ERROR_CHARGES,
                    "the sums overflow, with a total squared charge of %g: rescale the units",
                    sum.totals.statistics.squares);
    if (wants & WANT_FIELD)
        remove_net_force(plan, charges, wants, &sum);
    *totals = sum.totals;
    clock_record(plan->clock, PHASE_DISTRIBUTE);
    return FEP3M_OK;
}
