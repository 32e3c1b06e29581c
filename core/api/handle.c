/* The public calls that make, describe and destroy a solver. */
#include "api/handle.h"

#include <stdlib.h>
#include <string.h>

fep3m_code fep3m_create(MPI_Comm comm, double accuracy, const fep3m_options *options,
                        fep3m **solver) {
    if (!solver)
        return FEP3M_ERROR_ARGUMENT;
    fep3m *made = *solver = calloc(1, sizeof *made);
    if (!made)
        return FEP3M_ERROR_MEMORY;
    made->comm = MPI_COMM_NULL;
    made->arena.status = &made->status;
    int running, finished;
    MPI_Initialized(&running);
    MPI_Finalized(&finished);
    if (!running || finished || comm == MPI_COMM_NULL)
        return FAIL(&made->status, FEP3M_ERROR_ARGUMENT,
                    "there is no communicator: call MPI_Init first, and pass a valid one");
#ifdef FEP3M_IS_SERIAL_COMM /* or each rank would sum its own charges alone */
    if (!FEP3M_IS_SERIAL_COMM(comm))
        return FAIL(&made->status, FEP3M_ERROR_UNSUPPORTED,
                    "the communicator is from an MPI library, and this fep3m was built without "
                    "MPI: build it again without WITH_MPI=no");
#endif
    MPI_Comm_dup(comm, &made->comm);
    if (read_options(made, accuracy, options) != FEP3M_OK)
        MPI_Comm_free(&made->comm);
    else
        short_range_init(&made->short_range, made->comm, made->request.fixed.threads,
                         made->request.fixed.isa, &made->clock, &made->status);
    return made->status.code;
}

fep3m_code begin_call(fep3m *solver) {
    if (!solver)
        return FEP3M_ERROR_ARGUMENT;
    if (solver->comm != MPI_COMM_NULL)
        status_clear(&solver->status);
    clock_start(&solver->clock);
    return solver->status.code;
}

fep3m_code fep3m_get_report(const fep3m *solver, fep3m_report *report) {
    if (!solver || !report || report->size < offsetof(fep3m_report, near_seconds) + sizeof(double))
        return FEP3M_ERROR_ARGUMENT;
    const double *seconds = solver->clock.seconds;
    const ShortRange *short_range = &solver->short_range;
    fep3m_report made = {
        .size = report->size,
        .memory = (int64_t)(short_range_bytes(short_range) + sites_bytes(&solver->sites)),
        .short_range_error = short_range->was_single ? short_range->check.error : 0,
        .list_builds = short_range->neighbours.builds,
        .list_seconds = seconds[PHASE_LIST],
        .short_range_seconds = seconds[PHASE_SHORT_RANGE],
        .tunings = solver->tunings,
        .isa = solver->request.fixed.isa,
        .tune_seconds = seconds[PHASE_TUNE],
        .distribute_seconds = seconds[PHASE_DISTRIBUTE],
        .screen_seconds = seconds[PHASE_SCREENS],
        .solve_seconds = seconds[PHASE_SOLVE],
        .table_seconds = seconds[PHASE_TABLES],
        .evaluate_seconds = seconds[PHASE_EVALUATE],
        .near_seconds = seconds[PHASE_NEAR],
        .energy_shift = solver->energy_shift};
    const Plan *plan = solver->tuning.plan;
    if (plan) {
        const Parameters *parameters = &plan->parameters;
        made.order = parameters->order;
        made.reach = parameters->reach;
        memcpy(made.mesh, parameters->mesh, sizeof made.mesh);
        made.wide = parameters->wide;
        made.solver = parameters->solver;
        made.single_precision = parameters->single && solver->was_single;
        made.overlap = parameters->overlap;
        made.error = solver->tuning.error[solver->was_single];
        made.memory += (int64_t)(plan->arena.bytes + sizeof *plan);
    }
    if (plan && plan->has_far) {
        made.table_terms = far_table_terms(&plan->far);
        made.iterations = far_iterations(&plan->far);
    }
    memcpy(report, &made, report->size < sizeof made ? report->size : sizeof made);
    return FEP3M_OK;
}

const char *fep3m_message(const fep3m *solver) {
    return solver ? solver->status.message : "there is no solver: fep3m_create ran out of memory";
}

void fep3m_destroy(fep3m *solver) {
    if (!solver)
        return;
    tune_forget(&solver->tuning);
    walls_destroy(solver->walls);
    short_range_release(&solver->short_range);
    sites_release(&solver->sites);
    arena_release(&solver->arena);
    comm_release(&solver->comm);
    free(solver);
}
