#include "solve/iterative/iterative.h"

#include "solve/iterative/krylov.h"
#include "solve/iterative/loads.h"
#include "solve/iterative/open.h"

#include <math.h>
#include <string.h>

enum { MOST_ITERATIONS = 500 };

/* The relative change of the metric beyond which the padding and BoomerAMG are made anew. */
static const double FAR = 0.1;

typedef struct {
    PoissonSpec spec;
    bool matrix_free;
    /* The padding, and so the size of everything, depends on the shape. Hence the workshop has an
     * arena of its own, whose bytes are also counted in the caller's. */
    Workshop shop;
    size_t counted_bytes;
    bool built;
    Metric built_for;
    Shape shape;
    OpenEnds open;
    Cycle cycle;
    Krylov krylov;
    Loads loads;
    double *potential; /* G times the load, without the open ends' constant */
    double *second;    /* the solution that a strain response needs besides */
    LoadSize size;
    int iterations;
} Iterative;

static fep3m_code plan(Iterative *solver, const Shape *shape, Status *status) {
    const Metric metric = metric_of_shape(shape);
    const Padding *padding = solver->open.padding;
    const Chain *chain[3] = {&padding[0].chain, &padding[1].chain, &padding[2].chain};
    const fep3m_code code = open_ends_fit(&solver->open, &solver->spec, shape, status);
    cycle_plan(&solver->cycle, solver->spec.mesh, solver->spec.basis->order, chain, &metric,
               solver->matrix_free);
    return code;
}

/* For cubic elements; others differ by a node or two of padding. */
static double estimate_bytes(const PoissonSpec *spec, bool matrix_free) {
    if (spec->mesh->idle)
        return sizeof(Iterative);
    Iterative solver = {.spec = *spec, .matrix_free = matrix_free};
    Status ignored = {0};
    Shape cube;
    shape_init(&cube, (const double[3][3]){{1, 0, 0}, {0, 1, 0}, {0, 0, 1}});
    plan(&solver, &cube, &ignored);
    const NodeGrid *grid = &solver.cycle.level[0].grid;
    const double vector = (double)grid->plane * grid->size[2] * sizeof(double);
    const double bands = 2e3 * (grid->size[0] + grid->size[1] + grid->size[2]);
    return sizeof solver + bands + 3 * vector + cycle_bytes(&solver.cycle, spec->tilted);
}

static fep3m_code create(const PoissonSpec *spec, bool matrix_free, void **self) {
    const Mesh *mesh = spec->mesh;
    Iterative *solver = *self = ARENA_NEW(spec->arena, Iterative, 1);
    if (solver)
        solver->shop.comm = MPI_COMM_NULL;
    const fep3m_code code = status_agree(spec->arena->status, mesh->comm);
    if (code != FEP3M_OK || !solver)
        return code;
    solver->spec = *spec;
    solver->matrix_free = matrix_free;
    solver->shop = (Workshop){.mesh = mesh,
                              .doubles = ISA_SELECT(&double_kernels, spec->isa),
                              .singles = ISA_SELECT(&single_kernels, spec->isa),
                              .arena = {.status = spec->arena->status}};
    MPI_Comm_split(mesh->comm, mesh->idle ? MPI_UNDEFINED : 0, mesh->rank, &solver->shop.comm);
    return FEP3M_OK;
}

static void dismantle(Iterative *solver) {
    Workshop *shop = &solver->shop;
    boomer_destroy(&solver->cycle.boomer);
    arena_release(&shop->arena);
    *shop = (Workshop){.comm = shop->comm,
                       .mesh = shop->mesh,
                       .doubles = shop->doubles,
                       .singles = shop->singles,
                       .arena = shop->arena};
    if (solver->counted_bytes)
        solver->spec.arena->bytes -= solver->counted_bytes;
    solver->counted_bytes = 0;
    solver->built = false;
}

static fep3m_code create_finest(Iterative *solver) {
    const NodeGrid *grid = &solver->cycle.level[0].grid;
    TRY(krylov_create(&solver->krylov, &solver->cycle));
    TRY(loads_create(&solver->loads, grid, solver->spec.modes));
    TRY(nodes_new_vector(grid, &solver->potential));
    return nodes_new_vector(grid, &solver->second);
}

static fep3m_code build(Iterative *solver, const Shape *shape) {
    Workshop *shop = &solver->shop;
    dismantle(solver);
    plan(solver, shape, shop->arena.status);
    TRY(status_agree(shop->arena.status, shop->comm));
    TRY(cycle_create(&solver->cycle, shop));
    create_finest(solver);
    TRY(status_agree(shop->arena.status, shop->comm));
    solver->counted_bytes = shop->arena.bytes;
    solver->spec.arena->bytes += solver->counted_bytes;
    solver->built_for = solver->cycle.metric;
    solver->built = true;
    return FEP3M_OK;
}

static bool is_near(const Metric *metric, const Metric *old) {
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            if (fabs(metric->g[i][j] - old->g[i][j]) > FAR * sqrt(old->g[i][i] * old->g[j][j]))
                return false;
    return true;
}

static fep3m_code follow_shape(Iterative *solver, const Shape *shape) {
    const Mesh *mesh = solver->spec.mesh;
    for (int i = 0; i < 3; i++)
        for (int j = i + 1; j < 3; j++)
            if (shape->edge[i][j] != 0 &&
                !(mesh_periodic(&mesh->axis[i]) && mesh_periodic(&mesh->axis[j])))
                return FAIL(solver->shop.arena.status, FEP3M_ERROR_UNSUPPORTED,
                            "the tilt %c%c is not zero: make both of its axes periodic", "xyz"[i],
                            "xyz"[j]);
    const Metric metric = metric_of_shape(shape);
    if (!solver->built || !is_near(&metric, &solver->built_for))
        TRY(build(solver, shape));
    solver->shape = *shape;
    cycle_shape(&solver->cycle, &metric);
    if (solver->krylov.background.needed)
        open_ends_shape(&solver->open, mesh, shape);
    return FEP3M_OK;
}

/* Lets the idle ranks know how the others fared. */
static fep3m_code conclude(Iterative *solver) {
    return status_agree(solver->spec.arena->status, solver->spec.mesh->comm);
}

static fep3m_code set_shape(void *self, const Shape *shape, double start_time) {
    (void)start_time;
    Iterative *solver = self;
    if (!solver->spec.mesh->idle)
        follow_shape(solver, shape);
    return conclude(solver);
}

/* The squared field error, summed over unit elements, is (4 pi)^2 e . A e, and the tolerance is
 * stated for one unit of q^2 in each. */
static KrylovGoal goal_of(const Iterative *solver) {
    const double gradient = fmax(solver->spec.tolerance, 1e-14) / (4 * M_PI);
    return (KrylovGoal){.unit = solver->size.squares > 0 ? sqrt(solver->size.squares) : 1,
                        .most_iterations = MOST_ITERATIONS,
                        .energy = gradient * gradient * solver->size.squares};
}

static fep3m_code solve(Iterative *solver, const KrylovGoal *goal, double *solution,
                        int *iterations) {
    if (krylov_solve(&solver->krylov, goal, solution, iterations))
        return FEP3M_OK;
    return FAIL(solver->shop.arena.status, FEP3M_ERROR_CONVERGENCE,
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
    return conclude(solver);
}

static fep3m_code load(void *self, const double *moments) {
    return take_load(self, moments, NULL);
}

fep3m_code iterative_study(void *self, const double *moments, const IterativeStudy *study) {
    return take_load(self, moments, study);
}

/* Leaves 2 G M G times the load in `second`. Its constant, which no derivative sees, is left as it
 * is: with open ends the proper one would swamp the rest. */
static fep3m_code solve_shear(Iterative *solver) {
    const Level *level = solver->cycle.level;
    const KrylovGoal goal = goal_of(solver);
    int iterations;
    nodes_zero(&level->grid, level->load);
    nodes_combine(&level->grid, 2, solver->potential, 0, level->load);
    laplacian_multiply_by_mass(&level->laplacian, level->load);
    TRY(solve(solver, &goal, solver->second, &iterations));
    if (solver->open.axes == 0)
        background_remove_mean(&solver->krylov.background, solver->second);
    return FEP3M_OK;
}

/* Leaves (delta_ab G - 2 G A_ab G) times the load in `second`. */
static fep3m_code solve_strain(Iterative *solver, int a, int b) {
    const MeshAxis *axis = solver->spec.mesh->axis;
    if (a != b && (open_sides(&axis[a]) || open_sides(&axis[b])))
        return FAIL(solver->shop.arena.status, FEP3M_ERROR_UNSUPPORTED,
                    "the mesh cannot be sheared in %c%c, as one of those axes is open: take that "
                    "part of the virial from the forces",
                    "xyz"[a], "xyz"[b]);
    const Level *level = solver->cycle.level;
    const KrylovGoal goal = goal_of(solver);
    Metric metric = metric_of_pair(&solver->shape, a, b);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            metric.g[i][j] = (a == b) * solver->cycle.metric.g[i][j] - 2 * metric.g[i][j];
    int iterations;
    laplacian_apply(&level->laplacian, &metric, solver->potential, level->load);
    TRY(solve(solver, &goal, solver->second, &iterations));
    background_remove_mean(&solver->krylov.background, solver->second);
    return FEP3M_OK;
}

static fep3m_code find_response(Iterative *solver, Response response, double *result) {
    static const int axes[RESPONSE_COUNT][2] = {[RESPONSE_XX] = {0, 0},
                                                [RESPONSE_YY] = {1, 1},
                                                [RESPONSE_XY] = {0, 1},
                                                [RESPONSE_XZ] = {0, 2},
                                                [RESPONSE_YZ] = {1, 2}};
    const double *nodes = solver->second;
    double constant = 0;
    if (response == RESPONSE_POTENTIAL) {
        nodes = solver->potential;
        constant = solver->open.offset;
    } else if (response == RESPONSE_SHEAR) {
        TRY(solve_shear(solver));
    } else {
        const int a = axes[response][0], b = axes[response][1];
        TRY(solve_strain(solver, a, b));
        constant = a == b ? solver->open.strain[a] : 0;
    }
    loads_to_modes(&solver->loads, nodes, constant * solver->size.net, result);
    return FEP3M_OK;
}

static fep3m_code respond(void *self, Response response, double *result) {
    Iterative *solver = self;
    if (!solver->spec.mesh->idle)
        find_response(solver, response, result);
    return response == RESPONSE_POTENTIAL ? FEP3M_OK : conclude(solver);
}

static int count_iterations(const void *self) {
    return ((const Iterative *)self)->iterations;
}

static void destroy(void *self) {
    Iterative *solver = self;
    if (!solver)
        return;
    dismantle(solver);
    if (solver->shop.comm != MPI_COMM_NULL)
        MPI_Comm_free(&solver->shop.comm);
}

static double multigrid_bytes(const PoissonSpec *spec) {
    return estimate_bytes(spec, true);
}

static double amg_bytes(const PoissonSpec *spec) {
    return estimate_bytes(spec, false);
}

static fep3m_code multigrid_create(const PoissonSpec *spec, void **self) {
    return create(spec, true, self);
}

static fep3m_code amg_create(const PoissonSpec *spec, void **self) {
    return create(spec, false, self);
}

#define SHARED_FUNCTIONS                                                                           \
    .shape = set_shape, .load = load, .respond = respond, .iterations = count_iterations,          \
    .destroy = destroy

const PoissonSolver poisson_multigrid = {
    .bytes = multigrid_bytes, .create = multigrid_create, SHARED_FUNCTIONS};
const PoissonSolver poisson_amg = {.bytes = amg_bytes, .create = amg_create, SHARED_FUNCTIONS};
