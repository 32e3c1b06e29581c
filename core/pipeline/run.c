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

/* This rank's part. */
static Census take_census(const Plan *plan, const fep3m_charges *charges) {
    const MeshAxis *axis = plan->mesh.axis;
    Census census = {.entries = (double)charges->count};
    for (int z = 0; z < axis[2].owned; z++)
        for (int y = 0; y < axis[1].owned; y++) {
            const size_t row = mesh_owned_cell(&plan->mesh, 0, y, z);
            for (int x = 0; x < axis[0].owned; x++)
                count_element(&plan->distribution.cells, row + x, &census);
        }
    return census;
}

fep3m_code plan_census(Plan *plan, const fep3m_charges *charges, Census *census) {
    fep3m_charges unpaired = *charges;
    unpaired.pair_count = 0;
    TRY(distribute(&plan->distribution, &plan->frame, &unpaired, (Shipment){0}));
    *census = take_census(plan, charges);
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

/* Goes from the core's length unit to the user's, and adds up this rank's entries. */
static void convert_and_add(Plan *plan, const fep3m_charges *charges, int wants, Reduction *sum) {
    const int width = sum_width(wants);
    const double per_length = 1 / plan->frame.unit, per_area = per_length * per_length;
    for (int k = 0; k < 6; k++)
        sum->totals.virial[k] *= per_length;
    for (int64_t i = 0; i < charges->count; i++) {
        double *sums = plan->sums + i * width;
        const double charge = charges->charge[i];
        sum->totals.energy += 0.5 * charge * (sums[SUM_POTENTIAL] *= per_length);
        for (int a = 0; a < 3; a++)
            sum->force[a] += charge * (sums[SUM_FIELD + a] *= per_area);
        for (int k = 0; k < width - SUM_STRESS; k++)
            sum->totals.virial[k] += 0.5 * charge * (sums[SUM_STRESS + k] *= per_length);
    }
}

/* The mesh leaves a net force of the size of its error. Each charge takes a share that grows as
 * q^2, which keeps force = q field, and leaves uncharged atoms alone. */
static void remove_net_force(Plan *plan, const fep3m_charges *charges, int wants,
                             const Reduction *sum) {
    const int width = sum_width(wants);
    double share[3];
    for (int a = 0; a < 3; a++)
        share[a] =
            mesh_has_wall(&plan->mesh.axis[a]) ? 0 : sum->force[a] / sum->totals.census.squares;
    for (int64_t i = 0; i < charges->count; i++)
        for (int a = 0; a < 3; a++)
            plan->sums[i * width + SUM_FIELD + a] -= share[a] * charges->charge[i];
}

fep3m_code plan_run(Plan *plan, const fep3m_charges *charges, int wants, bool uncharged,
                    Totals *totals) {
    Reduction sum = {0};
    TRY(sum_cells(plan, charges, wants, uncharged, sum.totals.virial));

    memset(plan->sums, 0, charges->count * sum_width(wants) * sizeof(double));
    collect(&plan->distribution, wants, plan->sums);
    clock_book(plan->clock, PHASE_DISTRIBUTE);
    near_weighted_pairs(&plan->frame, charges, wants, plan->sums, sum.totals.virial);
    clock_book(plan->clock, PHASE_NEAR);

    sum.totals.census = take_census(plan, charges);
    convert_and_add(plan, charges, wants, &sum);
    MPI_Allreduce(MPI_IN_PLACE, &sum, sizeof sum / sizeof(double), MPI_DOUBLE, MPI_SUM,
                  plan->mesh.comm);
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
