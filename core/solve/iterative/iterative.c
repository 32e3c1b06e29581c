#include "solve/iterative/iterative.h"

#include "solve/iterative/hierarchy.h"

#include <math.h>

enum { MOST_ITERATIONS = 500 };

/* What a solve leaves is no smooth function of its load, so it must then be near rounding. */
static const double smooth_tolerance = 1e-12;

/* Lets the idle ranks know how the others fared. */
static fep3m_code agree_on_outcome(Iterative *solver) {
    return status_agree(solver->spec.arena->status, solver->spec.mesh->comm);
}

/* The squared field error, summed over unit elements, is (4 pi)^2 e . A e, and the tolerance is
 * stated for one unit of q^2 in each. */
static KrylovGoal goal_of(const Iterative *solver) {
    const double tolerance = solver->spec.tolerance;
    const double gradient =
        fmax(must_be_smooth(solver->spec.smooth) ? fmin(tolerance, smooth_tolerance) : tolerance,
             1e-14) /
        (4 * M_PI);
    return (KrylovGoal){.unit = solver->size.squares > 0 ? sqrt(solver->size.squares) : 1,
                        .most_iterations = MOST_ITERATIONS,
                        .energy = gradient * gradient * solver->size.squares};
}

static fep3m_code solve(Iterative *solver, const KrylovGoal *goal, double *solution,
                        int *iterations) {
    if (krylov_solve(&solver->krylov, goal, solution, iterations))
        return FEP3M_OK;
    return FAIL(solver->workspace.arena.status, FEP3M_ERROR_CONVERGENCE,
                "the %s solver has not converged after %d iterations: use elements that are nearer "
                "to cubes, or the direct solver",
                solver->matrix_free ? "multigrid" : "amg", *iterations);
}

static fep3m_code take_load(Iterative *solver, const double *moments, const IterativeStudy *study) {
    if (!solver->spec.mesh->idle) {
        solver->size = loads_from_moments(&solver->loads, moments, solver->cycle.level[0].load);
        KrylovGoal goal = goal_of(solver);
        if (study) {
            goal.plain = study->plain;
            goal.most_iterations = study->most_iterations;
            goal.residual = study->residual;
            goal.history = study->history;
        }
        solve(solver, &goal, solver->potential, &solver->iterations);
        background_remove_mean(&solver->krylov.background, solver->potential);
    }
    MPI_Bcast(&solver->iterations, 1, MPI_INT, 0, solver->spec.mesh->comm);
    return agree_on_outcome(solver);
}

static bool reserve(void *self, PoissonNeeds needs) {
    Iterative *solver = self;
    (void)needs;
    if (!solver->elements.value)
        solver->elements = grid_layout_owned(solver->spec.mesh, 0);
    return grid_allocate(&solver->elements, solver->spec.modes->count, solver->spec.arena);
}

static Layers moments_of(void *self, bool single) {
    (void)single;
    return layers_of_grid(&((Iterative *)self)->elements);
}

static fep3m_code load(void *self) {
    return take_load(self, ((Iterative *)self)->elements.value, NULL);
}

fep3m_code iterative_study(void *self, const double *moments, const IterativeStudy *study) {
    return take_load(self, moments, study);
}

static void load_potential(const Iterative *solver) {
    const Level *level = solver->cycle.level;
    nodes_zero(&level->grid, level->load);
    nodes_combine(&level->grid, 2, solver->potential, 0, level->load);
    laplacian_multiply_by_mass(&level->laplacian, level->load);
}

/* Its constant, which no derivative sees, is left arbitrary with open ends: the proper one would
 * swamp the rest. */
static fep3m_code respond_to_shear(Iterative *solver, double *result) {
    const Level *level = solver->cycle.level;
    KrylovGoal goal = goal_of(solver);
    int iterations;
    load_potential(solver);
    TRY(solve(solver, &goal, solver->second, &iterations));
    /* Beside a wire's long padding the first steps are huge, and the updated residual does not show
     * the rounding that they leave. */
    if (solver->open.axes == 2) {
        load_potential(solver);
        laplacian_apply(&level->laplacian, &solver->cycle.metric, solver->second, level->work);
        nodes_combine(&level->grid, -1, level->work, 1, level->load);
        goal.adds = true;
        TRY(solve(solver, &goal, solver->second, &iterations));
    }
    if (solver->open.axes == 0)
        background_remove_mean(&solver->krylov.background, solver->second);
    loads_to_modes(&solver->loads, solver->second, 0, result);
    return FEP3M_OK;
}

/* Leaves (delta_ab G - 2 G A_ab G) times the load in the `second` of `worker`, which is the solver
 * or its twin. */
static fep3m_code solve_strain(const Iterative *solver, Iterative *worker, int a, int b) {
    const Level *level = worker->cycle.level;
    const KrylovGoal goal = goal_of(solver);
    Metric metric = metric_of_pair(&solver->shape, a, b);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            metric.g[i][j] = (a == b) * solver->cycle.metric.g[i][j] - 2 * metric.g[i][j];
    int iterations;
    laplacian_apply(&level->laplacian, &metric, solver->potential, level->load);
    TRY(solve(worker, &goal, worker->second, &iterations));
    background_remove_mean(&worker->krylov.background, worker->second);
    return FEP3M_OK;
}

static fep3m_code respond_to_strain(Iterative *solver, int a, int b, double *result) {
    const MeshAxis *axis = solver->spec.mesh->axis;
    const bool across = a != b && !(mesh_periodic(&axis[a]) && mesh_periodic(&axis[b]));
    if (across && hierarchy_sheared_axis(&solver->spec) < 0)
        return FAIL(
            solver->workspace.arena.status, FEP3M_ERROR_UNSUPPORTED,
            "the mesh cannot be sheared in %c%c: that needs a tilted box with two periodic axes",
            "xyz"[a], "xyz"[b]);
    Iterative *worker = across && solver->twin ? solver->twin : solver;
    TRY(solve_strain(solver, worker, a, b));
    const double constant = a == b ? solver->open.strain[a] * solver->size.net : 0;
    loads_to_modes(&worker->loads, worker->second, constant, result);
    return FEP3M_OK;
}

static fep3m_code find_response(Iterative *solver, Response response, double *result) {
    static const int axes[RESPONSE_COUNT][2] = {
        [RESPONSE_XX] = {0, 0}, [RESPONSE_YY] = {1, 1}, [RESPONSE_ZZ] = {2, 2},
        [RESPONSE_XY] = {0, 1}, [RESPONSE_XZ] = {0, 2}, [RESPONSE_YZ] = {1, 2}};
    if (response == RESPONSE_SHEAR)
        return respond_to_shear(solver, result);
    if (response != RESPONSE_POTENTIAL)
        return respond_to_strain(solver, axes[response][0], axes[response][1], result);
    loads_to_modes(&solver->loads, solver->potential, solver->open.offset * solver->size.net,
                   result);
    return FEP3M_OK;
}

static fep3m_code respond(void *self, PoissonQuery query, Solution *solution) {
    Iterative *solver = self;
    *solution = (Solution){.polynomials = layers_of_grid(&solver->elements)};
    if (!solver->spec.mesh->idle)
        find_response(solver, query.response, solver->elements.value);
    return query.response == RESPONSE_POTENTIAL ? FEP3M_OK : agree_on_outcome(solver);
}

static int count_iterations(const void *self) {
    return ((const Iterative *)self)->iterations;
}

static double multigrid_bytes(const PoissonSpec *spec) {
    return hierarchy_bytes(spec, true);
}

static double amg_bytes(const PoissonSpec *spec) {
    return hierarchy_bytes(spec, false);
}

static fep3m_code multigrid_create(const PoissonSpec *spec, void **self) {
    return hierarchy_create(spec, true, self);
}

static fep3m_code amg_create(const PoissonSpec *spec, void **self) {
    return hierarchy_create(spec, false, self);
}

#define SHARED_FUNCTIONS                                                                           \
    .shape = hierarchy_shape, .reserve = reserve, .moments = moments_of, .load = load,             \
    .respond = respond, .iterations = count_iterations, .destroy = hierarchy_destroy

const PoissonSolver poisson_multigrid = {
    .bytes = multigrid_bytes, .create = multigrid_create, SHARED_FUNCTIONS};
const PoissonSolver poisson_amg = {.bytes = amg_bytes, .create = amg_create, SHARED_FUNCTIONS};
