/* Builds the mesh's steps for a set of parameters. */
#include "pipeline/far.h"

#include <string.h>

static const PoissonSolver *solver_of(const Parameters *parameters) {
    return parameters->solver == FEP3M_SOLVER_MULTIGRID ? &poisson_multigrid
           : parameters->solver == FEP3M_SOLVER_AMG     ? &poisson_amg
                                                        : &poisson_direct;
}

/* Wide screens are kept whole, as in the paper. */
static void choose_modes(const Parameters *parameters, Modes *modes) {
    const int order = parameters->order;
    modes_init(modes, order, parameters->wide ? 3 * order : COMPACT_DEGREE(order));
}

static int split_range(const Parameters *parameters) {
    return (int)ceil(sqrt(-log(parameters->tolerance)) / LEAST_OPEN_GH);
}

static PoissonSpec solver_spec(const Far *far, const Parameters *parameters) {
    return (PoissonSpec){.mesh = far->mesh,
                         .basis = &far->heat.basis,
                         .modes = &far->modes,
                         .isa = far->isa,
                         .tilted = far->tilted,
                         .single = far->single,
                         .tables = far->in_waves ? far->tables : (Tables){0},
                         .gap = parameters->gap,
                         .image_period = far->image_period,
                         .clock = far->clock,
                         .backlog = far->backlog,
                         .tolerance = parameters->tolerance,
                         .smooth = &far->smooth,
                         .range = parameters->reach ? parameters->reach : split_range(parameters),
                         .arena = far->arena};
}

static TableSpec table_spec(const Far *far, const Parameters *parameters) {
    return (TableSpec){.mesh = far->mesh,
                       .heat = &far->heat,
                       .modes = &far->modes,
                       .isa = far->isa,
                       .start_late =
                           far->solver->is_direct && (far->tilted || parameters->start_late),
                       .in_waves = far->in_waves,
                       .tolerance = parameters->tolerance,
                       .smooth = &far->smooth,
                       .arena = far->arena};
}

static void describe(Far *far, const Mesh *mesh, const Parameters *parameters) {
    const bool tilted = parameters->tilted;
    far->mesh = mesh;
    far->isa = parameters->isa;
    far->tilted = tilted;
    far->untilted = !tilted;
    far->sign = 1;
    far->kernel = kernel_of_mesh(parameters);
    const bool direct = parameters->solver == FEP3M_SOLVER_DIRECT;
    far->solver = tilted && direct ? &poisson_tilted : solver_of(parameters);
    far->tables.kind = !has_tables(parameters) ? NULL : tilted ? &tables_tilted : &tables_separable;
    far->in_waves = in_waves(parameters);
    far->single = parameters->single && far->in_waves;
    far->charge_scale =
        far->single && parameters->charge_unit > 0 ? 1 / parameters->charge_unit : 1;
    far->heat.reach = parameters->reach;
    far->heat.wide = parameters->wide;
    basis_init(&far->heat.basis, parameters->order);
    choose_modes(parameters, &far->modes);
    far->moments = grid_layout_owned(mesh, mesh->reach);
}

double far_bytes(const Mesh *mesh, const Parameters *parameters) {
    Far far = {0};
    describe(&far, mesh, parameters);
    const PoissonSpec solver = solver_spec(&far, parameters);
    const TableSpec tables = table_spec(&far, parameters);
    const double grids = far.in_waves ? 0 : parameters->wide ? 5 : 1;
    return grids * (double)far.moments.mode * far.modes.count * sizeof(double) +
           far.solver->bytes(&solver) + (far.tables.kind ? far.tables.kind->bytes(&tables) : 0);
}

fep3m_code far_init(Far *far, const Mesh *mesh, const Parameters *parameters, Arena *arena,
                    Clock *clock, const Backlog *backlog) {
    far->arena = arena;
    far->clock = clock;
    far->backlog = backlog;
    describe(far, mesh, parameters);
    if (parameters->table) {
        far->heat = *parameters->table;
    } else if (far->tables.kind == &tables_separable) {
        heat_solve_waves(&far->heat);
        if (parameters->wide)
            screens_wide_stencil(parameters->wide, &far->heat.screen);
    }
    screens_init(&far->screens, mesh, &far->modes, far->isa, arena);
    if (!far->in_waves && grid_allocate(&far->moments, far->modes.count, arena) && parameters->wide)
        far_wide_init(far);
    TRY(status_agree(arena->status, mesh->comm));

    const TableSpec tables = table_spec(far, parameters);
    if (far->tables.kind)
        TRY(far->tables.kind->create(&tables, &far->tables.state));
    const PoissonSpec solver = solver_spec(far, parameters);
    return far->solver->create(&solver, &far->solver_state);
}

void far_destroy(Far *far) {
    if (far->solver_state)
        far->solver->destroy(far->solver_state);
    if (far->tables.state && far->tables.kind->destroy)
        far->tables.kind->destroy(far->tables.state);
}

int far_table_terms(const Far *far) {
    const TableKind *kind = far->tables.kind;
    return kind && kind->terms ? kind->terms(far->tables.state) : 0;
}

int far_iterations(const Far *far) {
    return far->solver->iterations ? far->solver->iterations(far->solver_state) : 0;
}

fep3m_code far_shape(Far *far, const Frame *frame) {
    const Shape untilted = shape_untilted(&frame->shape);
    const Shape *shape = far->untilted ? &untilted : &frame->shape;
    double start_time = coulomb_start_time(coulomb_in_unit(far->kernel, frame->unit));
    far->true_shape = frame->shape;
    bool same = start_time == far->split_time;
    for (int a = 0; a < 3; a++)
        for (int i = a; i < 3; i++)
            same = same && shape->edge[a][i] == far->shape.edge[a][i] &&
                   frame->image_period[a] == far->image_period[a];
    if (same)
        return FEP3M_OK;
    far->split_time = start_time;
    far->shape = *shape;
    memcpy(far->image_period, frame->image_period, sizeof far->image_period);
    if (far->tables.kind)
        TRY(far->tables.kind->shape(far->tables.state, &far->shape, &start_time));
    clock_record(far->clock, PHASE_TABLES);
    TRY(far->solver->shape(far->solver_state, &far->shape, start_time));
    clock_record(far->clock, PHASE_SOLVE);
    return FEP3M_OK;
}
