/* Fills the cells' sums: the near pairs and the mesh, each in one or two precisions. */
#include "pipeline/plan.h"

#include "shared/blas.h"

#include <string.h>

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

static bool continue_near(void *context, bool all) {
    Plan *plan = context;
    clock_record(plan->clock, PHASE_SOLVE);
    const bool worked = near_continue(&plan->near, all);
    clock_record(plan->clock, PHASE_NEAR);
    return worked;
}

static fep3m_code sum_far(Plan *plan, int wants, bool single, double virial[6]) {
    const Cells *cells = &plan->distribution.cells;
    const int blas_threads = blas_swap_threads(1);
    fep3m_code code = far_sums(&plan->far, cells, wants, single, virial);
    for (int k = 0; k < 2 && plan->tilt_far && plan->frame.shape.tilted && code == FEP3M_OK; k++)
        code = far_sums(&plan->tilt_far[k], cells, wants, false, virial);
    blas_swap_threads(blas_threads);
    return code;
}

typedef struct {
    int near, far; /* what each is to make */
    bool single;
} Pass;

/* The near sum goes on whenever the mesh waits for other ranks. It is complete before the mesh adds
 * to any sum, so that timing does not show in the rounding. */
static fep3m_code run_pass(Plan *plan, Job job, Pass pass, double virial[6]) {
    const Distribution *distribution = &plan->distribution;
    const bool has_near = pass.near && plan->parameters.reach > 0,
               has_far = pass.far && plan->has_far;
    const NearInput input = {&plan->frame, &distribution->cells, &distribution->close,
                             coulomb_in_unit(plan->parameters.kernel, plan->frame.unit),
                             coulomb_in_unit(plan->parameters.mesh_kernel, plan->frame.unit)};
    if (has_near)
        near_begin(&plan->near, &input, pass.near, pass.single);
    if (plan->mesh.ranks == 1) /* which leaves the caches to the mesh */
        near_continue(&plan->near, true);
    clock_record(plan->clock, PHASE_NEAR);
    plan->backlog = (Backlog){continue_near, plan};
    plan->far.smooth = job.smooth && !pass.single;
    const fep3m_code code = has_far ? sum_far(plan, pass.far, pass.single, virial) : FEP3M_OK;
    near_finish(&plan->near, virial);
    clock_record(plan->clock, PHASE_NEAR);
    if (code == FEP3M_OK && (has_near || (has_far && plan->parameters.wide)))
        cell_halo_return_sums(&distribution->halo, &distribution->cells, sum_width(job.wants));
    clock_record(plan->clock, PHASE_DISTRIBUTE);
    return code;
}

/* Blending needs the potential that goes with the field, which is not the one to report if that is
 * made by a pass of its own. */
static fep3m_code run_passes(Plan *plan, Job job, Passes passes, double virial[6]) {
    const Distribution *distribution = &plan->distribution;
    const Cells *cells = &distribution->cells;
    TRY(run_pass(plan, job, (Pass){passes.near[true], passes.far[true], true}, virial));
    if (passes.near[true] && passes.near[false]) {
        blend_note_potentials(distribution);
        memset(cells->sum[SUM_POTENTIAL], 0, cells->count * sizeof(double));
    }
    if (passes.near[true] && (!passes.near[false] || passes.far[false] & WANT_FIELD)) {
        TRY(run_pass(plan, job, (Pass){.far = passes.far[false]}, virial));
        passes.far[false] = 0;
        blend_note_potentials(distribution);
    }
    TRY(run_pass(plan, job, (Pass){passes.near[false], passes.far[false], false}, virial));
    if (passes.near[false] & WANT_FIELD)
        blend_note_potentials(distribution);
    return FEP3M_OK;
}

static void reserve_far(Plan *plan, Job job, Passes passes) {
    for (int single = 0; single < 2 && plan->has_far; single++)
        far_reserve(&plan->far, passes.far[single], single);
    for (int k = 0; k < 2 && plan->tilt_far; k++)
        far_reserve(&plan->tilt_far[k], job.wants, false);
}

fep3m_code plan_sum_cells(Plan *plan, const fep3m_charges *charges, Job job, bool renew,
                          double virial[6]) {
    const Passes passes = passes_of(plan, job);
    fep3m_charges sent = *charges;
    if (coulomb_is_split(plan->parameters.kernel)) /* which has no close pairs */
        sent.pair_count = 0;
    if (renew)
        reserve_far(plan, job, passes);
    if (job.same_positions) {
        TRY(status_agree(plan->arena.status, plan->mesh.comm));
        distribute_update_charges(&plan->distribution, charges->charge);
    } else {
        TRY(distribute(&plan->distribution, &plan->frame, &sent,
                       (DistributeOptions){job.wants, job.uncharged, job.single, renew}));
    }
    clock_record(plan->clock, PHASE_DISTRIBUTE);
    TRY(run_passes(plan, job, passes, virial));
    blend_parts(&plan->distribution, &plan->frame, job.wants);
    return FEP3M_OK;
}
