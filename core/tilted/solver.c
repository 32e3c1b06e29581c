/* The direct solver for tilted elements: a sum over plane waves (docs/tilted-cells.md, "Solve"). */
#include "solve/poisson.h"
#include "tilted/aliases.h"
#include "tilted/plane_waves.h"
#include "tilted/tables.h"

#include <string.h>

typedef struct {
    PoissonSpec spec;
    PlaneWaves waves;
    Multiplier multiplier;
    Layers load;
} Solver;

static PlaneWaveSpec wave_spec(const PoissonSpec *spec) {
    return (PlaneWaveSpec){spec->mesh, spec->range, poisson_transform_spec(spec)};
}

static double solver_bytes(const PoissonSpec *spec) {
    const PlaneWaveSpec waves = wave_spec(spec);
    return plane_waves_bytes(&waves);
}

static fep3m_code solver_create(const PoissonSpec *spec, void **self) {
    Solver *solver = *self = ARENA_NEW(spec->arena, Solver, 1);
    const PlaneWaveSpec waves = wave_spec(spec);
    if (solver) {
        solver->spec = *spec;
        plane_waves_init(&solver->waves, &waves);
    }
    return status_agree(spec->arena->status, spec->mesh->comm);
}

static bool applies_tables(const Solver *solver) {
    return solver->spec.tables.kind == &tables_tilted;
}

static bool solver_reserve(void *self, PoissonNeeds needs) {
    Solver *solver = self;
    return transform_reserve(&solver->waves.transform, needs.single, true) &&
           (!applies_tables(solver) ||
            tilted_tables_reserve(solver->spec.tables.state, solver->waves.ring, needs.single,
                                  needs.forms > 1));
}

/* The ranks agree on a failure where the caller next asks them to. */
static fep3m_code solver_shape(void *self, const Shape *shape, double start_time) {
    Solver *solver = self;
    const PoissonSpec *spec = &solver->spec;
    Multiplier *multiplier = &solver->multiplier;
    *multiplier = multiplier_closed(shape, start_time, spec->tolerance);
    for (int d = 0; d < 3; d++) {
        Ring *ring = &solver->waves.ring[d];
        ring_cover(ring, spec->basis, multiplier->highest * edge_length(shape, d), spec->arena);
        if (ring->open) {
            multiplier->open = d;
            multiplier->cut = 0.5 * ring->period * shape->edge[d][d];
        }
    }
    return FEP3M_OK;
}

static Layers solver_moments(void *self, bool single) {
    Solver *solver = self;
    return solver->load = transform_layers(&solver->waves.transform, single, false);
}

static fep3m_code solver_load(void *self) {
    Solver *solver = self;
    plane_waves_forward(&solver->waves, &solver->load);
    return FEP3M_OK;
}

static void apply_kernel(const Solver *solver, bool strained, Solution *solution) {
    const Ring *ring = solver->waves.ring;
    const int threads = solver->spec.mesh->threads;
    const AliasPass pass = {solver->spec.modes, ring,          &solver->multiplier,
                            strained,           &solver->load, &solution->polynomials};
    AliasKernel *kernel = REAL_SELECT(alias_rows, solver->spec.isa, solver->load.single);
    double forms[threads][TENSOR_FORMS];
    FOR_EACH_THREAD(thread, threads, {
        double own[TENSOR_FORMS] = {0};
        kernel(&pass, portion_of((int64_t)ring[1].owned * ring[2].owned, threads, thread), own);
        memcpy(forms[thread], own, sizeof own);
    });
    add_partial_sums(forms[0], threads, TENSOR_FORMS, solution->form);
}

static fep3m_code solver_respond(void *self, PoissonQuery query, Solution *solution) {
    Solver *solver = self;
    const PoissonSpec *spec = &solver->spec;
    const bool strained = query.forms > 1;
    *solution = (Solution){
        .polynomials = transform_layers(&solver->waves.transform, solver->load.single, true)};
    solver->multiplier.response = query.response;
    apply_kernel(solver, strained, solution);
    clock_record(spec->clock, PHASE_SOLVE);
    if (applies_tables(solver))
        tilted_tables_subtract(spec->tables.state,
                               &(TablePass){solver->waves.ring, &solver->load,
                                            &solution->polynomials, query.response, strained},
                               solution->form);
    clock_record(spec->clock, PHASE_TABLES);
    for (int k = 0; k < TENSOR_FORMS; k++)
        solution->form[k] *= plane_waves_weight(&solver->waves);
    plane_waves_back(&solver->waves, &solution->polynomials);
    return FEP3M_OK;
}

static void solver_destroy(void *self) {
    transform_destroy(&((Solver *)self)->waves.transform);
}

const PoissonSolver poisson_tilted = {.is_direct = true,
                                      .bytes = solver_bytes,
                                      .create = solver_create,
                                      .shape = solver_shape,
                                      .reserve = solver_reserve,
                                      .moments = solver_moments,
                                      .load = solver_load,
                                      .respond = solver_respond,
                                      .destroy = solver_destroy};
