/* The life of a plan; run.c evaluates it. */
#include "pipeline/plan.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Linux grants any allocation and kills the process that touches it, so ask beforehand. The mesh
 * may have four fifths of a node's memory. */
static fep3m_code check_memory(Plan *plan, const Parameters *parameters) {
    const Mesh *mesh = &plan->mesh;
    Status *status = plan->arena.status;
    double cells = 1;
    for (int d = 0; d < 3; d++)
        cells *= mesh->axis[d].stored + 2 * mesh->reach;
    /* Cells are counted in 32 bits. So many would need over 1 kB each in any case. */
    double bytes = cells < INT32_MAX ? far_bytes(mesh, parameters) : 1e3 * cells;
    MPI_Comm node;
    MPI_Comm_split_type(mesh->comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Allreduce(MPI_IN_PLACE, &bytes, 1, MPI_DOUBLE, MPI_SUM, node);
    MPI_Comm_free(&node);
    const double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    const int *count = plan->parameters.mesh;
    if (bytes > 0.8 * installed || cells >= INT32_MAX)
        status_record(status, FEP3M_ERROR_MEMORY,
                      "the mesh %d x %d x %d of order %d needs about %.3g GB of memory on a node "
                      "that has %.3g GB: use a coarser mesh or more nodes",
                      count[0], count[1], count[2], plan->parameters.order, bytes * 1e-9,
                      installed * 1e-9);
    return status_agree(status, mesh->comm);
}

static fep3m_code build(Plan *plan, MPI_Comm comm, const Domain *domain, bool statistics_only) {
    Parameters *parameters = &plan->parameters;
    mesh_init(&plan->mesh, comm, parameters->mesh, domain->end, parameters->reach);
    if (parameters->solver == FEP3M_SOLVER_DIRECT && plan->mesh.ranks > 1) {
        mesh_balance(&plan->mesh, &parameters->histogram, &plan->arena);
        TRY(status_agree(plan->arena.status, comm));
    }
    if (parameters->threads > 1)
        plan->mesh.threads = parameters->threads;
    plan->mesh.overlap = parameters->overlap;
    parameters->open_edge = open_edge_of(parameters, domain);
    const Domain start = centroid_start(&plan->centroid, &plan->mesh, domain, parameters);
    plan->frame = frame_of(parameters, &start);
    plan->first_shape = plan->frame.shape;
    plan->has_far = !statistics_only && !all_near(parameters, domain);
    if (!all_near(parameters, domain))
        TRY(check_memory(plan, parameters));
    /* Each near pair is met from its lower end along z, unless a wall mirrors it. */
    const bool whole_halo = !in_waves(parameters) || mesh_has_wall(&plan->mesh.axis[2]);
    distribution_init(&plan->distribution, &plan->mesh, whole_halo, &plan->arena);
    near_init(&plan->near, &plan->mesh, parameters->isa, &plan->arena);
    TRY(status_agree(plan->arena.status, comm));
    if (!plan->has_far)
        return FEP3M_OK;
    TRY(far_init(&plan->far, &plan->mesh, parameters, &plan->arena, plan->clock, &plan->backlog));
    return far_shape(&plan->far, &plan->frame);
}

fep3m_code plan_create(MPI_Comm comm, const Domain *domain, const Parameters *parameters,
                       bool statistics_only, Clock *clock, Status *status, Plan **plan) {
    Plan *made = calloc(1, sizeof *made);
    if (!made)
        status_record(status, FEP3M_ERROR_MEMORY, "out of memory: use more nodes");
    fep3m_code code = status_agree(status, comm);
    if (made && code == FEP3M_OK) {
        made->parameters = *parameters;
        made->arena.status = status;
        made->clock = clock;
        code = build(made, comm, domain, statistics_only);
    }
    if (code != FEP3M_OK)
        plan_destroy(made);
    *plan = code == FEP3M_OK ? made : NULL;
    return code;
}

void plan_destroy(Plan *plan) {
    if (!plan)
        return;
    far_destroy(&plan->far);
    for (int k = 0; k < 2 && plan->tilt_far; k++)
        far_destroy(&plan->tilt_far[k]);
    arena_release(&plan->arena);
    free(plan);
}

/* Both are fitted to the untilted elements, so that they cancel exactly without a tilt. */
static fep3m_code build_tilt_far(Plan *plan) {
    Parameters parameters = plan->parameters;
    parameters.tilted = true;
    parameters.solver = FEP3M_SOLVER_DIRECT;
    plan->tilt_far = ARENA_NEW(&plan->arena, Far, 2);
    parameters.single = false;
    memset(plan->has_run, 0, sizeof plan->has_run);
    TRY(check_memory(plan, &parameters));
    for (int k = 0; k < 2; k++) {
        Far *far = &plan->tilt_far[k];
        TRY(far_init(far, &plan->mesh, &parameters, &plan->arena, plan->clock, &plan->backlog));
        far->untilted = true;
        TRY(far_shape(far, &plan->frame));
    }
    plan->tilt_far[0].untilted = false;
    plan->tilt_far[1].sign = -1;
    return FEP3M_OK;
}

fep3m_code plan_move(Plan *plan, const Domain *domain, const fep3m_charges *charges) {
    double member_sum[4] = {0};
    if (plan->parameters.overlap > 0) {
        centroid_sum(&plan->centroid, &plan->mesh, domain, charges, member_sum);
        MPI_Allreduce(MPI_IN_PLACE, member_sum, 4, MPI_DOUBLE, MPI_SUM, plan->mesh.comm);
    }
    return plan_move_to(plan, domain, member_sum);
}

fep3m_code plan_move_to(Plan *plan, const Domain *domain, const double member_sum[4]) {
    const Parameters *parameters = &plan->parameters;
    const Domain moved = parameters->overlap > 0
                             ? centroid_follow(&plan->centroid, &plan->mesh, domain, member_sum)
                             : *domain;
    plan->frame = frame_with_edge(parameters, &moved, parameters->open_edge);
    if (!plan->has_far)
        return FEP3M_OK;
    const bool needs_tilt_far = plan->frame.shape.tilted && !parameters->tilted;
    if (needs_tilt_far && !plan->tilt_far)
        TRY(build_tilt_far(plan));
    for (int k = 0; k < 2 && needs_tilt_far; k++)
        TRY(far_shape(&plan->tilt_far[k], &plan->frame));
    return far_shape(&plan->far, &plan->frame);
}
