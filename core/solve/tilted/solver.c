/* The direct solver for tilted elements: a sum over plane waves (docs/tilted-cells.md, "Solve"). */
#include "solve/direct/transform.h"
#include "solve/poisson.h"
#include "solve/tilted/aliases.h"
#include "tilted/kernel.h"

typedef struct {
    PoissonSpec spec;
    Ring ring[3];
    Waves forward[3], back[3];
    Transform transform;
    Multiplier multiplier;
    double *load, *response; /* in waves */
} Solver;

/* Sets the rings' sizes, and returns that of an array of waves. */
static double lay_out(const PoissonSpec *spec, Ring ring[3]) {
    for (int d = 0; d < 3; d++)
        ring[d] = ring_layout(&spec->mesh->axis[d], spec->mesh->reach);
    return transform_size(spec->mesh, spec->modes,
                          (int[]){ring[0].owned, ring[1].owned, ring[2].owned});
}

static double solver_bytes(const PoissonSpec *spec) {
    Ring ring[3];
    const double size = lay_out(spec, ring);
    double patterns = 0, parts = 0;
    for (int d = 0; d < 3; d++) {
        patterns += 4.0 * ring[d].count * spec->mesh->axis[d].count;
        parts = fmax(parts, spec->mesh->axis[d].parts);
    }
    return (patterns + (3 + parts) * size) * sizeof(double);
}

static fep3m_code solver_create(const PoissonSpec *spec, void **self) {
    const Mesh *mesh = spec->mesh;
    Arena *arena = spec->arena;
    Solver *solver = *self = ARENA_NEW(arena, Solver, 1);
    TRY(status_agree(arena->status, mesh->comm));

    solver->spec = *spec;
    const size_t size = (size_t)lay_out(spec, solver->ring);
    for (int d = 0; d < 3 && !mesh->idle; d++)
        ring_patterns(&solver->ring[d], &mesh->axis[d], &solver->forward[d], &solver->back[d],
                      arena);
    transform_init(&solver->transform, mesh, spec->modes, solver->forward, arena);
    solver->load = ARENA_NEW(arena, double, size);
    solver->response = ARENA_NEW(arena, double, size);
    return status_agree(arena->status, mesh->comm);
}

static fep3m_code solver_shape(void *self, const Shape *shape, double start_time) {
    Solver *solver = self;
    const PoissonSpec *spec = &solver->spec;
    Multiplier *multiplier = &solver->multiplier;
    *multiplier = multiplier_closed(shape, start_time, spec->tolerance);
    for (int d = 0; d < 3; d++) {
        Ring *ring = &solver->ring[d];
        ring_cover(ring, spec->basis, multiplier->highest * edge_length(shape, d), spec->arena);
        if (ring->open) {
            multiplier->open = d;
            multiplier->cut = 0.5 * ring->period * shape->edge[d][d];
        }
    }
    return status_agree(spec->arena->status, spec->mesh->comm);
}

/* The four waves of a cube of pairs that differ along two axes mix with the other four. */
static void mix_cube(double *wave, ptrdiff_t row, ptrdiff_t plane) {
    const ptrdiff_t even[4] = {0, 1 + row, 1 + plane, row + plane}, opposite = 1 + row + plane;
    double value[2][4], half[2] = {0};
    for (int k = 0; k < 4; k++) {
        half[0] += 0.5 * (value[0][k] = wave[even[k]]);
        half[1] += 0.5 * (value[1][k] = wave[opposite - even[k]]);
    }
    for (int k = 0; k < 4; k++) {
        wave[even[k]] = half[1] - value[1][k];
        wave[opposite - even[k]] = half[0] - value[0][k];
    }
}

/* Goes from products cas(a) cas(b) cas(c) to plane waves cas(a + b + c), or back: a plane wave is
 * half the three products with one angle negated, less half that with all three negated. */
static void mix_waves(const Solver *solver, double *waves) {
    const Ring *ring = solver->ring;
    const ptrdiff_t row = ring[0].owned, plane = row * ring[1].owned;
    const ptrdiff_t size = plane * ring[2].owned * solver->spec.modes->count;
    for (ptrdiff_t z = 0; z < size; z += 2 * plane)
        for (ptrdiff_t y = 0; y < plane; y += 2 * row)
            for (ptrdiff_t x = 0; x < row; x += 2)
                mix_cube(waves + z + y + x, row, plane);
}

static fep3m_code solver_load(void *self, const double *moments) {
    Solver *solver = self;
    if (solver->spec.mesh->idle)
        return FEP3M_OK;
    solver->transform.waves = solver->forward;
    transform_forward(&solver->transform, moments, solver->load);
    mix_waves(solver, solver->load);
    return FEP3M_OK;
}

static fep3m_code solver_respond(void *self, Response response, double *result) {
    Solver *solver = self;
    if (solver->spec.mesh->idle)
        return FEP3M_OK;
    const Ring *ring = solver->ring;
    AliasKernel *kernel = ISA_SELECT(alias_row, solver->spec.isa);
    solver->multiplier.response = response;
    AliasRow row = {.modes = solver->spec.modes,
                    .ring = ring,
                    .multiplier = &solver->multiplier,
                    .stride = (ptrdiff_t)ring[0].owned * ring[1].owned * ring[2].owned};
    for (ptrdiff_t line = 0; line < (ptrdiff_t)ring[1].owned * ring[2].owned; line++) {
        row.y = (int)(line % ring[1].owned);
        row.z = (int)(line / ring[1].owned);
        row.load = solver->load + line * ring[0].owned;
        row.result = solver->response + line * ring[0].owned;
        kernel(&row);
    }
    mix_waves(solver, solver->response);
    solver->transform.waves = solver->back;
    transform_back(&solver->transform, solver->response, result);
    return FEP3M_OK;
}

static int solver_iterations(const void *self) {
    (void)self;
    return 0;
}

static void solver_destroy(void *self) {
    if (self)
        transform_destroy(&((Solver *)self)->transform);
}

const PoissonSolver poisson_tilted = {.can_start_late = true,
                                      .bytes = solver_bytes,
                                      .create = solver_create,
                                      .shape = solver_shape,
                                      .load = solver_load,
                                      .respond = solver_respond,
                                      .iterations = solver_iterations,
                                      .destroy = solver_destroy};
