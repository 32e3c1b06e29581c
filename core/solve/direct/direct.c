/* The direct solver: diagonalises the operator along each axis (docs/method.md, "Direct solve"). */
#include "solve/direct/spectrum.h"
#include "solve/direct/symbols.h"
#include "solve/direct/tail.h"
#include "solve/direct/transform.h"
#include "solve/poisson.h"

#include <math.h>
#include <string.h>

typedef struct {
    PoissonSpec spec;
    Waves waves[3];
    Transform transform;
    Tail tail; /* with no terms unless an axis is open */
    Symbols symbols;
    double start_time;
    double *load, *response; /* in waves */
    double *extra;           /* one row */
} Direct;

static bool any_open(const Mesh *mesh) {
    const MeshAxis *axis = mesh->axis;
    return has_open_end(axis[0].end) || has_open_end(axis[1].end) || has_open_end(axis[2].end);
}

static double direct_bytes(const PoissonSpec *spec) {
    const Mesh *mesh = spec->mesh;
    int owned[3], period, parts = 1;
    double patterns = 0;
    for (int d = 0; d < 3; d++) {
        const int count = waves_count(&mesh->axis[d], tail_padding(spec->tolerance), &period);
        owned[d] = count / mesh->axis[d].parts + 1;
        parts = mesh->axis[d].parts > parts ? mesh->axis[d].parts : parts;
        patterns += 2.0 * count * mesh->axis[d].count;
    }
    return symbols_bytes(spec->modes, owned) +
           sizeof(double) *
               (patterns + (parts > 1 ? 3 + parts : 3) * transform_size(mesh, spec->modes, owned));
}

static fep3m_code direct_create(const PoissonSpec *spec, void **self) {
    const Mesh *mesh = spec->mesh;
    Arena *arena = spec->arena;
    Direct *direct = *self = ARENA_NEW(arena, Direct, 1);
    for (int d = 0; d < 3 && direct && !mesh->idle; d++)
        waves_init(&direct->waves[d], &mesh->axis[d], spec->basis, tail_padding(spec->tolerance),
                   arena);
    if (status_agree(arena->status, mesh->comm) != FEP3M_OK || !direct)
        return FEP3M_ERROR_MEMORY;

    const Waves *waves = direct->waves;
    const size_t size = (size_t)transform_size(
        mesh, spec->modes, (int[]){waves[0].owned, waves[1].owned, waves[2].owned});
    direct->spec = *spec;
    transform_init(&direct->transform, mesh, spec->modes, waves, arena);
    if (!any_open(mesh))
        symbols_init(&direct->symbols, spec->modes, waves, arena);
    else if (!mesh->idle)
        tail_init(&direct->tail, mesh, waves, spec->tolerance, arena);
    direct->load = ARENA_NEW(arena, double, size);
    direct->response = ARENA_NEW(arena, double, size);
    direct->extra = ARENA_NEW(arena, double, waves[0].owned);
    return status_agree(arena->status, mesh->comm);
}

static fep3m_code direct_shape(void *self, const Shape *shape, double start_time) {
    Direct *direct = self;
    direct->start_time = start_time;
    for (int d = 0; d < 3; d++)
        waves_scale(&direct->waves[d], direct->spec.basis->order, shape->edge[d][d], start_time);
    if (direct->tail.terms > 0)
        tail_shape(&direct->tail, shape);
    return FEP3M_OK;
}

static fep3m_code direct_load(void *self, const double *moments) {
    Direct *direct = self;
    if (!direct->spec.mesh->idle)
        transform_forward(&direct->transform, moments, direct->load);
    return FEP3M_OK;
}

static Multiplier multiplier_of(const Direct *direct, Response response) {
    const double start = direct->start_time;
    return (Multiplier){.start_time = start,
                        .plain = response != RESPONSE_SHEAR,
                        .shear = response == RESPONSE_SHEAR,
                        .strain = {response == RESPONSE_XX, response == RESPONSE_YY},
                        .cutoff =
                            start > 0 ? -log(1e-2 * direct->spec.tolerance) / start : INFINITY};
}

/* The constant is missing from the whole Green's function, but not from its early part, which the
 * tables leave out too: taking that away leaves it the multiplier -start_time. */
static void extra_of_row(const Direct *direct, const Multiplier *multiplier, int y, int z) {
    const Waves *waves = direct->waves;
    memset(direct->extra, 0, waves[0].owned * sizeof(double));
    if (waves[0].lambda[0] + waves[1].lambda[y] + waves[2].lambda[z] == 0)
        direct->extra[0] = -direct->start_time * multiplier->plain * waves[0].gain[0] *
                           waves[1].gain[y] * waves[2].gain[z];
}

static void respond(Direct *direct, Response response, bool less_symbols, double *result) {
    if (direct->spec.mesh->idle)
        return;
    SymbolKernel *subtract = ISA_SELECT(symbols_subtract, direct->spec.isa);
    const Waves *waves = direct->waves;
    SpectrumKernel *kernel = ISA_SELECT(spectrum_row, direct->spec.isa);
    const Multiplier multiplier = multiplier_of(direct, response);
    SpectrumRow row = {.modes = direct->spec.modes,
                       .waves = waves,
                       .multiplier = &multiplier,
                       .extra = direct->extra,
                       .load = direct->load,
                       .result = direct->response,
                       .stride = (ptrdiff_t)waves[0].owned * waves[1].owned * waves[2].owned};
    for (row.z = 0; row.z < waves[2].owned; row.z++)
        for (row.y = 0; row.y < waves[1].owned; row.y++) {
            extra_of_row(direct, &multiplier, row.y, row.z);
            if (direct->tail.terms > 0)
                tail_add_row(&direct->tail, response, row.y, row.z, direct->extra);
            kernel(&row);
            if (less_symbols)
                subtract(&direct->symbols, row.y, row.z, row.load, row.result, row.stride);
            row.load += waves[0].owned;
            row.result += waves[0].owned;
        }
    transform_back(&direct->transform, direct->response, result);
}

static fep3m_code direct_respond(void *self, Response response, double *result) {
    respond(self, response, false, result);
    return FEP3M_OK;
}

/* The rings of open axes have many times more waves than the mesh has elements. */
static bool direct_respond_less(void *self, Response response, const Term *terms, int count,
                                double *result) {
    Direct *direct = self;
    if (any_open(direct->spec.mesh))
        return false;
    symbols_set(&direct->symbols, terms, count);
    respond(direct, response, true, result);
    return true;
}

static int direct_iterations(const void *self) {
    (void)self;
    return 0;
}

static void direct_destroy(void *self) {
    if (self)
        transform_destroy(&((Direct *)self)->transform);
}

const PoissonSolver poisson_direct = {.can_start_late = true,
                                      .bytes = direct_bytes,
                                      .create = direct_create,
                                      .shape = direct_shape,
                                      .load = direct_load,
                                      .respond = direct_respond,
                                      .respond_less = direct_respond_less,
                                      .iterations = direct_iterations,
                                      .destroy = direct_destroy};
