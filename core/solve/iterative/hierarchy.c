#include "solve/iterative/hierarchy.h"

#include <math.h>

/* The relative change of the metric beyond which the padding and BoomerAMG are made anew. */
static const double REBUILD_CHANGE = 0.1;

int hierarchy_sheared_axis(const PoissonSpec *spec) {
    int found = -1, count = 0;
    for (int d = 0; d < 3; d++)
        if (!mesh_periodic(&spec->mesh->axis[d])) {
            found = d;
            count++;
        }
    return spec->tilted && count == 1 ? found : -1;
}

static bool needs_twin(const PoissonSpec *spec) {
    return hierarchy_sheared_axis(spec) >= 0 &&
           mesh_has_wall(&spec->mesh->axis[hierarchy_sheared_axis(spec)]);
}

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
double hierarchy_bytes(const PoissonSpec *spec, bool matrix_free) {
    if (spec->mesh->idle)
        return sizeof(Iterative);
    Iterative solver = {.spec = *spec, .matrix_free = matrix_free};
    Status ignored = {0};
    Shape cube;
    shape_init(&cube, (const double[3][3]){{1, 0, 0}, {0, 1, 0}, {0, 0, 1}});
    plan(&solver, &cube, &ignored);
    const NodeGrid *grid = &solver.cycle.level[0].grid;
    const double vector = (double)grid->plane * grid->size[2] * sizeof(double);
    const double matrices = 2e3 * (grid->size[0] + grid->size[1] + grid->size[2]);
    const double moments = (double)mesh_owned(spec->mesh) * spec->modes->count * sizeof(double);
    return moments + (1 + needs_twin(spec)) * (sizeof solver + matrices + 3 * vector +
                                               cycle_bytes(&solver.cycle, spec->tilted));
}

static Iterative *new_solver(const PoissonSpec *spec, bool matrix_free, MPI_Comm comm) {
    Iterative *solver = ARENA_NEW(spec->arena, Iterative, 1);
    if (!solver)
        return NULL;
    solver->spec = *spec;
    solver->matrix_free = matrix_free;
    solver->workspace = (Workspace){.comm = comm,
                                    .mesh = spec->mesh,
                                    .doubles = ISA_SELECT(&double_kernels, spec->isa),
                                    .singles = ISA_SELECT(&single_kernels, spec->isa),
                                    .arena = {.status = spec->arena->status}};
    return solver;
}

static void add_twin(Iterative *solver) {
    PoissonSpec spec = solver->spec;
    solver->twin_mesh = *spec.mesh;
    End *end = solver->twin_mesh.axis[hierarchy_sheared_axis(&spec)].end;
    for (int side = 0; side < 2; side++)
        if (is_wall(end[side]))
            end[side] = end[side] == END_DIRICHLET ? END_NEUMANN : END_DIRICHLET;
    spec.mesh = &solver->twin_mesh;
    solver->twin = new_solver(&spec, solver->matrix_free, solver->workspace.comm);
}

fep3m_code hierarchy_create(const PoissonSpec *spec, bool matrix_free, void **self) {
    const Mesh *mesh = spec->mesh;
    MPI_Comm comm;
    MPI_Comm_split(mesh->comm, mesh->idle ? MPI_UNDEFINED : 0, mesh->rank, &comm);
    Iterative *solver = *self = new_solver(spec, matrix_free, comm);
    if (solver && needs_twin(spec))
        add_twin(solver);
    if (!solver && !mesh->idle)
        MPI_Comm_free(&comm);
    return status_agree(spec->arena->status, mesh->comm);
}

static void release_levels(Iterative *solver) {
    Workspace *workspace = &solver->workspace;
    fast_poisson_destroy(&solver->cycle.poisson);
    boomeramg_destroy(&solver->cycle.amg);
    arena_release(&workspace->arena);
    *workspace = (Workspace){.comm = workspace->comm,
                             .mesh = workspace->mesh,
                             .doubles = workspace->doubles,
                             .singles = workspace->singles,
                             .arena = workspace->arena};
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
    Workspace *workspace = &solver->workspace;
    release_levels(solver);
    plan(solver, shape, workspace->arena.status);
    TRY(status_agree(workspace->arena.status, workspace->comm));
    TRY(cycle_create(&solver->cycle, workspace));
    create_finest(solver);
    TRY(status_agree(workspace->arena.status, workspace->comm));
    solver->counted_bytes = workspace->arena.bytes;
    solver->spec.arena->bytes += solver->counted_bytes;
    solver->built_for = solver->cycle.metric;
    solver->built = true;
    return FEP3M_OK;
}

static bool is_near(const Metric *metric, const Metric *old) {
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            if (fabs(metric->g[i][j] - old->g[i][j]) >
                REBUILD_CHANGE * sqrt(old->g[i][i] * old->g[j][j]))
                return false;
    return true;
}

static fep3m_code follow_shape(Iterative *solver, const Shape *shape) {
    const Mesh *mesh = solver->spec.mesh;
    for (int i = 0; i < 3; i++)
        for (int j = i + 1; j < 3; j++)
            if (shape->edge[i][j] != 0 &&
                !(mesh_periodic(&mesh->axis[i]) && mesh_periodic(&mesh->axis[j])))
                return FAIL(solver->workspace.arena.status, FEP3M_ERROR_UNSUPPORTED,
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

fep3m_code hierarchy_shape(void *self, const Shape *shape, double start_time) {
    (void)start_time;
    Iterative *solver = self;
    if (!solver->spec.mesh->idle && follow_shape(solver, shape) == FEP3M_OK && solver->twin)
        follow_shape(solver->twin, shape);
    return status_agree(solver->spec.arena->status, solver->spec.mesh->comm);
}

void hierarchy_destroy(void *self) {
    Iterative *solver = self;
    if (!solver)
        return;
    release_levels(solver);
    if (solver->twin)
        release_levels(solver->twin);
    comm_release(&solver->workspace.comm);
}
