/* One evaluation: distribute, near pairs, the mesh, collect, and the totals. */
#include "pipeline/plan.h"

#include "shared/blas.h"

#include <math.h>
#include <string.h>

static void count_element(const Cells *cells, size_t cell, Census *census) {
    double charges = 0, squares = 0, fourths = 0;
    for (int32_t i = cells->start[cell]; i < cells->start[cell + 1]; i++) {
        const double square = cells->charge[i] * cells->charge[i];
        charges += square > 0;
        squares += square;
        fourths += square * square;
    }
    census->charges += charges;
    census->squares += squares;
    census->pairs += charges * (charges - 1);
    census->crowding += squares * squares - fourths;
}

/* Adds one thread's part. */
static void take_census(const Plan *plan, int share, Census *census) {
    const MeshAxis *axis = plan->mesh.axis;
    const Portion rows =
        portion_of((int64_t)axis[1].owned * axis[2].owned, plan->mesh.threads, share);
    for (int64_t row = rows.first; row < rows.end; row++) {
        const size_t first =
            mesh_owned_cell(&plan->mesh, 0, (int)(row % axis[1].owned), (int)(row / axis[1].owned));
        for (int x = 0; x < axis[0].owned; x++)
            count_element(&plan->distribution.cells, first + x, census);
    }
}

fep3m_code plan_census(Plan *plan, const fep3m_charges *charges, Census *census) {
    fep3m_charges unpaired = *charges;
    unpaired.pair_count = 0;
    TRY(distribute(&plan->distribution, &plan->frame, &unpaired, (Shipment){0}));
    *census = (Census){.entries = (double)charges->count};
    for (int share = 0; share < plan->mesh.threads; share++)
        take_census(plan, share, census);
    MPI_Allreduce(MPI_IN_PLACE, census, sizeof *census / sizeof(double), MPI_DOUBLE, MPI_SUM,
                  plan->mesh.comm);
    return FEP3M_OK;
}

static fep3m_code sum_cells(Plan *plan, const fep3m_charges *charges, int wants, bool uncharged,
                            double virial[6]) {
    Distribution *distribution = &plan->distribution;
    const Cells *cells = &distribution->cells;
    /* A failure here is agreed within distribute. */
    if (ARENA_RESERVE(&plan->arena, plan->sums, charges->count * sum_width(wants)) && plan->has_far)
        far_reserve(&plan->far, wants);
    TRY(distribute(distribution, &plan->frame, charges,
                   (Shipment){wants, uncharged, plan->parameters.single}));
    clock_book(plan->clock, PHASE_DISTRIBUTE);

    near_pairs(&plan->near, &plan->frame, cells, &distribution->close, wants, virial);
    TRY(status_agree(plan->arena.status, plan->mesh.comm));
    clock_book(plan->clock, PHASE_NEAR);

    if (!plan->has_far)
        return FEP3M_OK;
    const int blas_threads = blas_swap_threads(1);
    const fep3m_code code = far_sums(&plan->far, cells, wants, virial);
    blas_swap_threads(blas_threads);
    return code;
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
    double energy = 0, force[3] = {0}, virial[6] = {0};
    for (int64_t i = entries.first; i < entries.end; i++) {
        double *sums = plan->sums + i * width;
        const double charge = charges->charge[i];
        energy += 0.5 * charge * (sums[SUM_POTENTIAL] *= per_length);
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
    const int shares = plan->mesh.threads;
    double partial[shares][REDUCED], total[REDUCED];
    FOR_EACH_SHARE(share, shares) {
        Reduction own =
            convert_and_add(plan, charges, wants, portion_of(charges->count, shares, share));
        take_census(plan, share, &own.totals.census);
        memcpy(partial[share], &own, sizeof own);
    }
    for (int k = 0; k < 6; k++)
        sum->totals.virial[k] /= plan->frame.unit;
    sum->totals.census.entries = (double)charges->count;
    memcpy(total, sum, sizeof total);
    add_shares(partial[0], shares, REDUCED, total);
    MPI_Allreduce(total, sum, REDUCED, MPI_DOUBLE, MPI_SUM, plan->mesh.comm);
}

/* The mesh leaves a net force of the size of its error. Each charge takes a share that grows as
 * q^2, which keeps force = q field, and leaves uncharged atoms alone. */
static void remove_net_force(Plan *plan, const fep3m_charges *charges, int wants,
                             const Reduction *sum) {
    const int width = sum_width(wants);
    double per_square[3];
    for (int a = 0; a < 3; a++)
        per_square[a] =
            mesh_has_wall(&plan->mesh.axis[a]) ? 0 : sum->force[a] / sum->totals.census.squares;
    FOR_EACH_SHARE(share, plan->mesh.threads) {
        const Portion entries = portion_of(charges->count, plan->mesh.threads, share);
        for (int64_t i = entries.first; i < entries.end; i++)
            for (int a = 0; a < 3; a++)
                plan->sums[i * width + SUM_FIELD + a] -= per_square[a] * charges->charge[i];
    }
}

fep3m_code plan_run(Plan *plan, const fep3m_charges *charges, int wants, bool uncharged,
                    Totals *totals) {
    Reduction sum = {0};
    TRY(sum_cells(plan, charges, wants, uncharged, sum.totals.virial));

    collect(&plan->distribution, charges->count, wants, plan->sums);
    clock_book(plan->clock, PHASE_DISTRIBUTE);
    near_weighted_pairs(&plan->frame, plan->mesh.threads, charges, wants, plan->sums,
                        sum.totals.virial);
    clock_book(plan->clock, PHASE_NEAR);

    add_up(plan, charges, wants, &sum);
    if (!isfinite(sum.totals.energy + sum.force[0] + sum.force[1] + sum.force[2]))
        return FAIL(plan->arena.status, FEP3M_ERROR_CHARGES,
                    "the sums overflow, with a total squared charge of %g: rescale the units",
                    sum.totals.census.squares);
    if (wants & WANT_FIELD && sum.totals.census.squares > 0)
        remove_net_force(plan, charges, wants, &sum);
    *totals = sum.totals;
    clock_book(plan->clock, PHASE_DISTRIBUTE);
    return FEP3M_OK;
}
