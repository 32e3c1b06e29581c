#include "solve/iterative/boomeramg.h"

#ifndef FEP3M_WITHOUT_HYPRE
#include "solve/iterative/matrix.h"

#include <HYPRE.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* hypre's numbers for its methods. */
enum {
    COARSEN_HMIS = 10,
    INTERPOLATE_EXTENDED = 6,
    RELAX_SYMMETRIC_GAUSS_SEIDEL = 8,
};

/* hypre keeps one error flag for the process, which the host may use too. This clears the bits that
 * were set since it was `before`, and returns them. */
static HYPRE_Int take_errors(HYPRE_Int before) {
    const HYPRE_Int ours = HYPRE_GetError() & ~before;
    HYPRE_ClearError(ours);
    return ours;
}

static Range held_nodes(const NodeGrid *grid, int d, bool replicated) {
    return replicated ? line_nodes(&grid->line[d]) : grid->owned[d];
}

static double count_rows(const NodeGrid *grid, bool replicated) {
    double rows = 1;
    for (int d = 0; d < 3; d++)
        rows *= range_size(held_nodes(grid, d, replicated));
    return rows;
}

static double entries_per_row(const NodeGrid *grid, bool tilted) {
    double entries = tilted ? 13 : 1;
    for (int d = 0; d < 3; d++)
        entries += grid->line[d].basis.order + 1;
    return entries;
}

double boomeramg_bytes(const NodeGrid *grid, bool replicated, bool tilted) {
    return count_rows(grid, replicated) * (400 + 40 * entries_per_row(grid, tilted));
}

/* hypre aborts when memory runs out, and its indices overflow silently. */
static fep3m_code check_room(const NodeGrid *grid, bool replicated, bool tilted) {
    Status *status = grid->workspace->arena.status;
    const double unknowns = count_rows(grid, true);
    const double entries = count_rows(grid, replicated) * entries_per_row(grid, tilted);
    if ((sizeof(HYPRE_BigInt) == sizeof(int) && unknowns > INT_MAX) ||
        (sizeof(HYPRE_Int) == sizeof(int) && 2 * entries > INT_MAX))
        return FAIL(status, FEP3M_ERROR_MEMORY,
                    "a matrix of %.3g rows is too large for hypre's 32-bit indices: use a coarser "
                    "mesh or another solver",
                    unknowns);
    const double bytes = boomeramg_bytes(grid, replicated, tilted);
    void *volatile trial = malloc((size_t)bytes);
    const bool fits = trial != NULL;
    free(trial);
    if (!fits)
        return FAIL(status, FEP3M_ERROR_MEMORY,
                    "out of memory for hypre's %.3g GB: use a coarser mesh or more nodes",
                    bytes * 1e-9);
    return FEP3M_OK;
}

/* What assembly needs for a while. */
typedef struct {
    Arena arena;
    Line line[3];
    Matrix matrix;
    HYPRE_Int *inside, *outside; /* each row's entries in this rank's columns, and in others */
} Assembly;

static fep3m_code prepare(BoomerAmg *amg, const Metric *metric, Assembly *assembly) {
    const NodeGrid *grid = amg->grid;
    const bool tilted = metric->g[0][1] != 0 || metric->g[0][2] != 0 || metric->g[1][2] != 0;
    TRY(check_room(grid, amg->replicated, tilted));
    for (int d = 0; d < 3; d++) {
        Line *line = &assembly->line[d];
        *line = grid->line[d];
        if (amg->replicated) {
            line->axis.parts = 1;
            line->axis = mesh_axis_part(&line->axis, 0, 0);
        }
        amg->held[d] = held_nodes(grid, d, amg->replicated);
    }
    amg->rows = (size_t)count_rows(grid, amg->replicated);
    amg->values = ARENA_NEW(&grid->workspace->arena, double, amg->rows);
    assembly->inside = ARENA_NEW(&assembly->arena, HYPRE_Int, amg->rows);
    assembly->outside = ARENA_NEW(&assembly->arena, HYPRE_Int, amg->rows);
    if (!amg->values || !assembly->inside || !assembly->outside)
        return FEP3M_ERROR_MEMORY;
    return matrix_create(&assembly->matrix, assembly->line, metric, &assembly->arena);
}

static HYPRE_IJVector new_vector(MPI_Comm comm, HYPRE_BigInt first, HYPRE_BigInt last) {
    HYPRE_IJVector vector;
    HYPRE_IJVectorCreate(comm, first, last, &vector);
    HYPRE_IJVectorSetObjectType(vector, HYPRE_PARCSR);
    HYPRE_IJVectorInitialize(vector);
    HYPRE_IJVectorAssemble(vector);
    return vector;
}

static void assemble(BoomerAmg *amg, const Assembly *assembly) {
    MPI_Comm comm = amg->replicated ? MPI_COMM_SELF : amg->grid->workspace->comm;
    MatrixRow row;
    matrix_row(&assembly->matrix, 0, &row);
    const HYPRE_BigInt first = row.number, last = first + (HYPRE_BigInt)amg->rows - 1;
    /* Told the exact sizes, hypre fills its arrays in place instead of keeping a second copy. */
    for (size_t i = 0; i < amg->rows; i++) {
        matrix_row(&assembly->matrix, i, &row);
        for (int k = 0; k < row.entries; k++)
            assembly->inside[i] += row.column[k] >= first && row.column[k] <= last;
        assembly->outside[i] = row.entries - assembly->inside[i];
    }
    HYPRE_IJMatrixCreate(comm, first, last, first, last, &amg->matrix);
    HYPRE_IJMatrixSetObjectType(amg->matrix, HYPRE_PARCSR);
    HYPRE_IJMatrixSetDiagOffdSizes(amg->matrix, assembly->inside, assembly->outside);
    HYPRE_IJMatrixInitialize(amg->matrix);
    for (size_t i = 0; i < amg->rows; i++) {
        matrix_row(&assembly->matrix, i, &row);
        HYPRE_IJMatrixSetValues(amg->matrix, 1, &row.entries, &row.number, row.column, row.value);
    }
    HYPRE_IJMatrixAssemble(amg->matrix);
    amg->load = new_vector(comm, first, last);
    amg->solution = new_vector(comm, first, last);
}

/* Calls BoomerAMG's set-up or solve, from a zero guess. */
static void run(const BoomerAmg *amg, HYPRE_PtrToParSolverFcn function) {
    void *matrix, *load, *solution;
    HYPRE_IJMatrixGetObject(amg->matrix, &matrix);
    HYPRE_IJVectorGetObject(amg->load, &load);
    HYPRE_IJVectorGetObject(amg->solution, &solution);
    HYPRE_ParVectorSetConstantValues(solution, 0);
    function(amg->solver, matrix, load, solution);
}

static void set_up(BoomerAmg *amg) {
    HYPRE_BoomerAMGCreate(&amg->solver);
    HYPRE_BoomerAMGSetTol(amg->solver, 0);
    /* With one V-cycle, this level would limit the convergence of the whole. */
    HYPRE_BoomerAMGSetMaxIter(amg->solver, 2);
    HYPRE_BoomerAMGSetCoarsenType(amg->solver, COARSEN_HMIS);
    HYPRE_BoomerAMGSetInterpType(amg->solver, INTERPOLATE_EXTENDED);
    HYPRE_BoomerAMGSetPMaxElmts(amg->solver, 4);
    HYPRE_BoomerAMGSetStrongThreshold(amg->solver, 0.25);
    HYPRE_BoomerAMGSetRelaxType(amg->solver, RELAX_SYMMETRIC_GAUSS_SEIDEL);
    run(amg, HYPRE_BoomerAMGSetup);
}

fep3m_code boomeramg_create(BoomerAmg *amg, const NodeGrid *grid, const Metric *metric,
                            bool replicated) {
    *amg = (BoomerAmg){.grid = grid, .replicated = replicated};
    Status *status = grid->workspace->arena.status;
    Assembly assembly = {.arena = {.status = status}};
    const fep3m_code prepared = prepare(amg, metric, &assembly);
    if (status_agree(status, grid->workspace->comm) == FEP3M_OK && prepared == FEP3M_OK) {
        const HYPRE_Int before = HYPRE_GetError();
        /* Calling it again does nothing. HYPRE_Finalize is left to a host that uses hypre. */
        HYPRE_Init();
        assemble(amg, &assembly);
        set_up(amg);
        const HYPRE_Int errors = take_errors(before);
        if (errors)
            status_record(status, FEP3M_ERROR_CONVERGENCE,
                          "BoomerAMG's set-up failed with hypre's code %d: use the direct solver",
                          (int)errors);
    }
    arena_release(&assembly.arena);
    return status_agree(status, grid->workspace->comm);
}

/* A failure here shows as an iteration that does not converge. */
void boomeramg_apply(const BoomerAmg *amg, const double *load, double *solution) {
    const HYPRE_Int rows = (HYPRE_Int)amg->rows, before = HYPRE_GetError();
    if (amg->replicated)
        memset(amg->values, 0, amg->rows * sizeof *amg->values);
    nodes_take_owned(amg->grid, load, amg->held, amg->values);
    if (amg->replicated)
        MPI_Allreduce(MPI_IN_PLACE, amg->values, (int)rows, MPI_DOUBLE, MPI_SUM,
                      amg->grid->workspace->comm);
    HYPRE_IJVectorSetValues(amg->load, rows, NULL, amg->values);
    run(amg, HYPRE_BoomerAMGSolve);
    HYPRE_IJVectorGetValues(amg->solution, rows, NULL, amg->values);
    take_errors(before);
    nodes_give_owned(amg->grid, amg->values, amg->held, solution);
}

void boomeramg_destroy(BoomerAmg *amg) {
    const HYPRE_Int before = HYPRE_GetError();
    if (amg->solver && !mpi_has_ended()) { /* hypre frees communicators of its own */
        HYPRE_BoomerAMGDestroy(amg->solver);
        HYPRE_IJVectorDestroy(amg->solution);
        HYPRE_IJVectorDestroy(amg->load);
        HYPRE_IJMatrixDestroy(amg->matrix);
    }
    take_errors(before);
    *amg = (BoomerAmg){0};
}
#endif
