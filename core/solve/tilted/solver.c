/* The direct solver for tilted elements: a sum over plane waves (docs/tilted-cells.md, "Solve"). */
#include "solve/poisson.h"
#include "solve/tilted/aliases.h"
#include "tilted/kernel.h"
#include "transform/transform.h"

typedef struct {
    PoissonSpec spec;
    Ring ring[3];
    Transform transform;
    Multiplier multiplier;
} Solver;

/* Sets the rings' sizes. */
static TransformSpec lay_out(const PoissonSpec *spec, Ring ring[3]) {
    int waves[3];
    for (int d = 0; d < 3; d++) {
        ring[d] = ring_layout(&spec->mesh->axis[d], spec->range);
        waves[d] = 2 * ring[d].harmonics;
    }
    const Stages stages = stages_plan(spec->mesh, spec->modes->count, waves, 2);
    const Box own = stages_own_waves(&stages);
    for (int d = 0; d < 3; d++) {
        ring[d].first = own.first[d];
        ring[d].owned = own.count[d];
    }
    return (TransformSpec){stages, spec->modes, spec->isa, .arena = spec->arena};
}

static double phase_of(const void *self, int axis, int wave) {
    return ring_phase(&((const Solver *)self)->ring[axis], wave);
}

static double solver_bytes(const PoissonSpec *spec) {
    Ring ring[3];
    const TransformSpec transform = lay_out(spec, ring);
    return transform_bytes(&transform, true);
}

static double pattern_of(const void *self, int axis, bool forward, int parity, int element,
                         int wave) {
    const Solver *solver = self;
    return ring_pattern(&solver->ring[axis], &solver->spec.mesh->axis[axis], forward, parity,
                        element, wave);
}

static fep3m_code solver_create(const PoissonSpec *spec, void **self) {
    Arena *arena = spec->arena;
    Solver *solver = *self = ARENA_NEW(arena, Solver, 1);
    TRY(status_agree(arena->status, spec->mesh->comm));

    solver->spec = *spec;
    const TransformSpec transform = lay_out(spec, solver->ring);
    const Ring *ring = solver->ring;
    transform_init(
        &solver->transform, &transform,
        &(Patterns){
            pattern_of, phase_of, solver, {ring[0].period, ring[1].period, ring[2].period}});
    transform_reserve(&solver->transform, false, true);
    return status_agree(arena->status, spec->mesh->comm);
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
static void mix_waves(const Solver *solver, const Layers *waves) {
    const Ring *ring = solver->ring;
    const int threads = solver->spec.mesh->threads;
    FOR_EACH_THREAD(thread, threads) {
        for (int mode = thread; mode < solver->spec.modes->count; mode += threads)
            for (int z = 0; z < ring[2].owned; z += 2)
                for (int y = 0; y < ring[1].owned; y += 2)
                    for (int x = 0; x < ring[0].owned; x += 2)
                        mix_cube((double *)layers_row(waves, mode, y, z) + x, waves->row,
                                 waves->plane);
    }
}

static fep3m_code solver_load(void *self, const double *moments) {
    Solver *solver = self;
    if (solver->spec.mesh->idle)
        return FEP3M_OK;
    const Layers load = transform_layers(&solver->transform, false, false);
    transform_from_dense(&solver->transform, moments, &load);
    mix_waves(solver, &load);
    return FEP3M_OK;
}

static fep3m_code solver_respond(void *self, Response response, double *result) {
    Solver *solver = self;
    if (solver->spec.mesh->idle)
        return FEP3M_OK;
    const Ring *ring = solver->ring;
    const int threads = solver->spec.mesh->threads;
    const Layers load = transform_layers(&solver->transform, false, false);
    const Layers solution = transform_layers(&solver->transform, false, true);
    AliasKernel *kernel = ISA_SELECT(alias_row, solver->spec.isa);
    solver->multiplier.response = response;
    FOR_EACH_THREAD(thread, threads) {
        const Portion rows = portion_of((int64_t)ring[1].owned * ring[2].owned, threads, thread);
        for (int64_t i = rows.first; i < rows.end; i++) {
            const int y = (int)(i % ring[1].owned), z = (int)(i / ring[1].owned);
            kernel(&(AliasRow){solver->spec.modes, ring, &solver->multiplier, y, z,
                               layers_row(&load, 0, y, z), layers_row(&solution, 0, y, z),
                               load.mode});
        }
    }
    mix_waves(solver, &solution);
    transform_to_dense(&solver->transform, &solution, result);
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
