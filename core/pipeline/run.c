/* One evaluation: distribute, near pairs, the mesh, collect, and the totals. */
#include "pipeline/plan.h"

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
    const Portion rows = portion_of(owned_rows(&plan->mesh), plan->mesh.threads, thread);
    for (int64_t row = rows.first; row < rows.end; row++) {
        const Portion cells = owned_row(&plan->mesh, row);
        for (int64_t cell = cells.first; cell < cells.end; cell++)
            count_element(&plan->distribution.cells, cell, statistics);
    }
}

fep3m_code plan_statistics(Plan *plan, const fep3m_charges *charges, ChargeStatistics *statistics) {
    fep3m_charges unpaired = *charges;
    unpaired.pair_count = 0;
    TRY(distribute(&plan->distribution, &plan->frame, &unpaired,
                   (DistributeOptions){.renew = true}));
    *statistics = (ChargeStatistics){.entries = (double)charges->count,
                                     .weighted = (double)charges->pair_count};
    for (int thread = 0; thread < plan->mesh.threads; thread++)
        add_statistics(plan, thread, statistics);
    MPI_Allreduce(MPI_IN_PLACE, statistics, sizeof *statistics / sizeof(double), MPI_DOUBLE,
                  MPI_SUM, plan->mesh.comm);
    return FEP3M_OK;
}

typedef struct {
    Totals totals;
    double force[3];
    double tight, overflown, failed; /* how many ranks are */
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
    FOR_EACH_THREAD(thread, threads, {
        Reduction own =
            convert_and_add(plan, charges, wants, portion_of(charges->count, threads, thread));
        add_statistics(plan, thread, &own.totals.statistics);
        memcpy(partial[thread], &own, sizeof own);
    });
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
    FOR_EACH_THREAD(thread, plan->mesh.threads, {
        const Portion entries = portion_of(charges->count, plan->mesh.threads, thread);
        for (int64_t i = entries.first; i < entries.end; i++) {
            const double charge = charges->charge[i];
            const double weight = !follows                                ? charge
                                  : centroid_has(&plan->centroid, charge) ? 1 / charge
                                                                          : 0;
            for (int a = 0; a < 3; a++)
                plan->sums[i * width + SUM_FIELD + a] -= unit[a] * weight;
        }
    });
}

/* Fails if the ranks have agreed to. Without `renew` they have few occasions for that, and a rank
 * that has failed goes on as well as it can. */
static fep3m_code attempt(Plan *plan, const fep3m_charges *charges, Job job, bool renew,
                          Reduction *sum) {
    const fep3m_charges none = {0};
    if (!ARENA_RESERVE(&plan->arena, plan->sums, charges->count * sum_width(job.wants)))
        charges = &none;
    *sum = (Reduction){.totals.given = job.given};
    status_clear(&plan->near.status);
    TRY(plan_sum_cells(plan, charges, job, renew, sum->totals.virial));

    collect(&plan->distribution, charges->count, job.wants, plan->sums);
    clock_record(plan->clock, PHASE_DISTRIBUTE);
    near_weighted_pairs(&plan->frame, coulomb_in_unit(plan->parameters.kernel, plan->frame.unit),
                        plan->mesh.threads, charges, job.wants, plan->sums, sum->totals.virial);
    clock_record(plan->clock, PHASE_NEAR);

    sum->tight = plan->distribution.fit != FIT_AMPLE;
    sum->overflown = plan->distribution.fit == FIT_OVERFLOW;
    sum->failed = plan->arena.status->code != FEP3M_OK || plan->near.status.code != FEP3M_OK;
    add_up(plan, charges, job.wants, sum);
    return FEP3M_OK;
}

fep3m_code plan_run(Plan *plan, const fep3m_charges *charges, Job job, Totals *totals) {
    const int wants = job.wants;
    job.single &= plan->parameters.single;
    job.smooth &= plan->parameters.overlap > 0;
    bool *has_run = &plan->has_run[wants][job.single][job.one_pass];
    Reduction sum;
    TRY(attempt(plan, charges, job, !*has_run || plan->links_are_tight || plan->mesh.ranks == 1,
                &sum));
    if (sum.overflown > 0)
        TRY(attempt(plan, charges, job, true, &sum));
    *has_run = true;
    plan->links_are_tight = sum.tight > 0;
    const Status *near = &plan->near.status;
    if (near->code != FEP3M_OK)
        status_record(plan->arena.status, near->code, "%s", near->message);
    if (sum.failed > 0)
        return status_agree(plan->arena.status, plan->mesh.comm);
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
