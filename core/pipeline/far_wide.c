/* What wide screens add to the mesh's steps. With W the map from moments to loads, the potential is
 * (G W - T) c, and the force on a screen needs the transpose, (W' G - T') c. */
#include "pipeline/far.h"

bool far_wide_init(Far *far) {
    Wide *wide = far->wide = ARENA_NEW(far->arena, Wide, 1);
    if (!wide)
        return false;
    const Mesh *mesh = far->mesh;
    const Stencil *screen = &far->heat.screen;
    wide->screen = wide->transposed =
        (SeparableTerm){{*screen, *screen, *screen}, far->modes.order};
    for (int d = 0; d < 3; d++)
        stencil_transpose(&wide->transposed.stencil[d], far->modes.order);
    wide->padded = grid_layout_owned(mesh, 2);
    wide->spread = grid_layout_owned(mesh, 1);
    wide->folded =
        grid_layout((int[]){mesh->axis[0].stored, mesh->axis[1].stored, mesh->axis[2].stored}, 0);
    const int modes = far->modes.count;
    return sweep_init(&wide->sweep, &far->modes, mesh->reach > 2 ? &far->moments : &wide->padded,
                      far->isa, mesh->threads, far->arena) &&
           grid_allocate(&wide->padded, modes, far->arena) &&
           grid_allocate(&wide->spread, modes, far->arena) &&
           grid_allocate(&wide->folded, modes, far->arena);
}

void far_wide_load(Far *far, const Grid *load) {
    grid_clear(load, far->modes.count);
    sweep_apply(&far->wide->sweep, &far->wide->screen, 1, 1, &far->moments, load);
}

/* The same storage, with one layer of the halo counted as part of the block. */
static Grid grown(Grid grid) {
    grid.halo--;
    for (int d = 0; d < 3; d++)
        grid.count[d] += 2;
    return grid;
}

static void fold_mode(const Far *far, int mode) {
    const uint8_t *degree = far->modes.degrees[mode];
    const Wide *wide = far->wide;
    Image *const *image = far->screens.image;
    const int reach = far->mesh->reach, *count = wide->spread.count;
    for (int z = -1; z <= count[2]; z++)
        for (int y = -1; y <= count[1]; y++)
            for (int x = -1; x <= count[0]; x++) {
                const Image i = image[0][x + reach], j = image[1][y + reach],
                            k = image[2][z + reach];
                *grid_at(&wide->folded, mode, i.slot, j.slot, k.slot) +=
                    image_sign(i, degree[0]) * image_sign(j, degree[1]) * image_sign(k, degree[2]) *
                    *grid_at(&wide->spread, mode, x, y, z);
            }
}

/* W' carries the owned elements' potential one element further. That part is evaluated at the
 * stored copies of the charges there, whose sums go back to the ranks that hold them like any
 * other. */
fep3m_code far_wide_transposed_field(Far *far, const Cells *cells) {
    Wide *wide = far->wide;
    const Modes *modes = &far->modes;
    const Layers moments = far->solver->moments(far->solver_state, false);
    const Grid load = layers_as_grid(&moments, far->mesh);
    Solution solution;
    grid_copy(&load, &far->moments, modes->count);
    TRY(far->solver->load(far->solver_state));
    TRY(far->solver->respond(far->solver_state, (PoissonQuery){RESPONSE_POTENTIAL, true, 1},
                             &solution));
    clock_record(far->clock, PHASE_SOLVE);
    if (far->mesh->idle)
        return FEP3M_OK;

    const Grid result = layers_as_grid(&solution.polynomials, far->mesh);
    grid_copy(&wide->padded, &result, modes->count);
    grid_clear(&wide->spread, modes->count);
    const Grid source = grown(wide->padded), target = grown(wide->spread);
    sweep_apply(&wide->sweep, &wide->transposed, 1, 1, &source, &target);
    clock_record(far->clock, PHASE_SCREENS);
    far->tables.kind->subtract(far->tables.state, RESPONSE_POTENTIAL, true, &far->moments,
                               &wide->spread);
    clock_record(far->clock, PHASE_TABLES);

    grid_clear(&wide->folded, modes->count);
    for (int mode = 0; mode < modes->count; mode++)
        fold_mode(far, mode);
    Evaluation evaluation = far_evaluation(far, cells, 0.5);
    evaluation.field = cells->sum + SUM_FIELD;
    const Layers folded = layers_of_grid(&wide->folded);
    evaluate(&evaluation, &folded, wide->folded.count, 0);
    clock_record(far->clock, PHASE_EVALUATE);
    return FEP3M_OK;
}
