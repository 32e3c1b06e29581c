/* The direct solver: diagonalises the operator along each axis (docs/method.md, "Direct solve"). */
#include "cluster/ring_correction.h"
#include "shared/blas.h"
#include "solve/direct/open_correction.h"
#include "solve/direct/spectrum.h"
#include "solve/poisson.h"

#include <math.h>
#include <string.h>

/* What the coefficients were last written for. */
typedef struct {
    bool is_current, single, strained;
    Response response;
} Written;

typedef struct {
    PoissonSpec spec;
    Waves waves[3];
    Transform transform;
    OpenCorrection correction;      /* with no terms unless an axis is open */
    RingCorrection ring_correction; /* in its place, where the spec has a gap */
    WaveCoefficients coefficients;
    Written written;
    double start_time;
    Layers load;
    double *extra; /* one row for each form and thread */
} Direct;

/* As in waves_init. */
static int padding_of(const PoissonSpec *spec, int d) {
    return spec->gap ? spec->gap - spec->mesh->axis[d].count
                     : open_correction_padding(spec->tolerance);
}

static TransformSpec transform_spec(const PoissonSpec *spec) {
    int waves[3], period;
    for (int d = 0; d < 3; d++)
        waves[d] = waves_count(&spec->mesh->axis[d], padding_of(spec, d), &period);
    TransformSpec transform = poisson_transform_spec(spec);
    transform.stages = stages_plan(spec->mesh, spec->modes->count, waves, 1);
    return transform;
}

static double direct_bytes(const PoissonSpec *spec) {
    const TransformSpec transform = transform_spec(spec);
    const Box waves = stages_own_waves(&transform.stages);
    const int order = spec->modes->order;
    return transform_bytes(&transform, false) +
           ((double)waves.count[0] + waves.count[1] + waves.count[2]) *
               symbol_offset(order, 6 * order) * sizeof(double);
}

static double phase_of(const void *self, int axis, int wave) {
    const Direct *direct = self;
    return waves_phase(&direct->waves[axis], &direct->spec.mesh->axis[axis], wave);
}

static double pattern_of(const void *self, int axis, bool forward, int parity, int element,
                         int wave) {
    const Direct *direct = self;
    (void)forward;
    return waves_pattern(&direct->waves[axis], &direct->spec.mesh->axis[axis], parity, element,
                         wave);
}

static fep3m_code direct_create(const PoissonSpec *spec, void **self) {
    const Mesh *mesh = spec->mesh;
    Arena *arena = spec->arena;
    Direct *direct = *self = ARENA_NEW(arena, Direct, 1);
    const TransformSpec transform = transform_spec(spec);
    const Box own = stages_own_waves(&transform.stages);
    for (int d = 0; d < 3 && direct; d++)
        waves_init(&direct->waves[d], &mesh->axis[d], spec->basis, padding_of(spec, d),
                   (Portion){own.first[d], own.first[d] + own.count[d]}, arena);
    if (status_agree(arena->status, mesh->comm) != FEP3M_OK || !direct)
        return FEP3M_ERROR_MEMORY;

    direct->spec = *spec;
    const Waves *waves = direct->waves;
    transform_init(
        &direct->transform, &transform,
        &(Patterns){
            pattern_of, phase_of, direct, {waves[0].period, waves[1].period, waves[2].period}});
    direct->coefficients = (WaveCoefficients){direct->waves, spec->modes->order, .isa = spec->isa};
    const int blas_threads = blas_swap_threads(1);
    if (spec->gap)
        ring_correction_init(&direct->ring_correction, mesh, spec->modes, spec->gap,
                             spec->tolerance, arena);
    blas_swap_threads(blas_threads);
    if (!spec->gap && mesh_open_axes(mesh) > 0 && box_size(own) > 0)
        open_correction_init(&direct->correction, mesh, direct->waves, spec->tolerance, arena);
    direct->extra = ARENA_NEW(arena, double, (size_t)direct->waves[0].owned *FORMS * mesh->threads);
    return status_agree(arena->status, mesh->comm);
}

static int term_count(const Direct *direct) {
    const Tables *tables = &direct->spec.tables;
    return tables->kind ? tables->kind->terms(tables->state) : 0;
}

static bool direct_reserve(void *self, PoissonNeeds needs) {
    Direct *direct = self;
    return transform_reserve(&direct->transform, needs.single, needs.several) &&
           coefficients_reserve(&direct->coefficients, term_count(direct), direct->spec.arena);
}

static fep3m_code direct_shape(void *self, const Shape *shape, double start_time) {
    Direct *direct = self;
    direct->written.is_current = false;
    direct->start_time = start_time;
    for (int d = 0; d < 3; d++)
        waves_scale(&direct->waves[d], direct->spec.basis->order, shape->edge[d][d], start_time);
    if (direct->correction.terms > 0)
        open_correction_shape(&direct->correction, shape);
    if (direct->spec.gap) { /* the ranks agree on a failure where the caller next asks them to */
        const int blas_threads = blas_swap_threads(1);
        image_sum_set_period(&direct->ring_correction.sum, direct->spec.image_period,
                             direct->spec.arena);
        blas_swap_threads(blas_threads);
    }
    return FEP3M_OK;
}

static Multiplier multiplier_of(const Direct *direct, Response response) {
    const double start = direct->start_time;
    return (Multiplier){
        .start_time = start,
        .plain = response != RESPONSE_SHEAR,
        .shear = response == RESPONSE_SHEAR,
        .strain = {response == RESPONSE_XX, response == RESPONSE_YY, response == RESPONSE_ZZ},
        .cutoff = start > 0 && !must_be_smooth(direct->spec.smooth)
                      ? -log(5e-2 * direct->spec.tolerance) / start
                      : INFINITY};
}

/* The constant is missing from the whole Green's function, but not from its early part, which the
 * tables leave out too: taking that away leaves it the multiplier -start_time. */
static const double *extra_of_row(const Direct *direct, Response response, int y, int z,
                                  double *extra) {
    const Waves *waves = direct->waves;
    const bool has_constant = waves[0].lambda[0] + waves[1].lambda[y] + waves[2].lambda[z] == 0;
    if (!has_constant && direct->correction.terms == 0)
        return NULL;
    memset(extra, 0, waves[0].owned * sizeof(double));
    if (has_constant && response != RESPONSE_SHEAR)
        extra[0] = -direct->start_time * waves[0].gain[0] * waves[1].gain[y] * waves[2].gain[z];
    if (direct->correction.terms > 0)
        open_correction_add_row(&direct->correction, response, y, z, extra);
    return extra;
}

/* In a fixed box they serve step after step. */
static void write_coefficients(Direct *direct, Response response, bool strained) {
    const Written last = direct->written;
    const bool single = direct->load.single;
    if (last.is_current && last.single == single && last.strained == strained &&
        last.response == response)
        return;
    const Tables *tables = &direct->spec.tables;
    const SeparableTerm *terms =
        tables->kind ? tables->kind->factors(tables->state, response) : NULL;
    coefficients_write(&direct->coefficients, single, terms,
                       strained && terms ? tables->kind->strained_factors(tables->state) : NULL,
                       term_count(direct));
    direct->written = (Written){true, single, strained, response};
}

/* Within the waves. `result` may be the load. */
static void apply(Direct *direct, PoissonQuery query, const Layers *result, double form[FORMS]) {
    const Waves *waves = direct->waves;
    const Layers *load = &direct->load;
    const int threads = direct->spec.mesh->threads;
    SpectrumKernel *kernel = REAL_SELECT(spectrum_row, direct->spec.isa, load->single);
    const Multiplier multiplier = multiplier_of(direct, query.response);
    write_coefficients(direct, query.response, query.forms > 1);
    double forms[threads][FORMS];
    FOR_EACH_THREAD(thread, threads, {
        SpectrumRow row = {direct->spec.modes, &direct->coefficients, &multiplier,
                           .strained = query.forms > 1, .stride = load->mode};
        const Portion rows = portion_of((int64_t)waves[1].owned * waves[2].owned, threads, thread);
        double own[FORMS] = {0};
        for (int64_t i = rows.first; i < rows.end; i++) {
            row.y = (int)(i % waves[1].owned);
            row.z = (int)(i / waves[1].owned);
            for (int k = 0; k < (row.strained ? FORMS : 1); k++)
                row.extra[k] =
                    extra_of_row(direct, k ? (Response)k : query.response, row.y, row.z,
                                 direct->extra + (size_t)(thread * FORMS + k) * waves[0].owned);
            row.load = layers_row(load, 0, row.y, row.z);
            row.result = layers_row(result, 0, row.y, row.z);
            kernel(&row, own);
        }
        memcpy(forms[thread], own, sizeof own);
    });
    add_partial_sums(forms[0], threads, FORMS, form);
}

static Layers direct_moments(void *self, bool single) {
    Direct *direct = self;
    return direct->load = transform_layers(&direct->transform, single, false);
}

static fep3m_code direct_load(void *self) {
    Direct *direct = self;
    if (direct->spec.gap)
        ring_correction_load(&direct->ring_correction, &direct->load);
    transform_forward(&direct->transform, &direct->load);
    return FEP3M_OK;
}

static fep3m_code direct_respond(void *self, PoissonQuery query, Solution *solution) {
    Direct *direct = self;
    *solution = (Solution){
        .polynomials = transform_layers(&direct->transform, direct->load.single, !query.is_last)};
    apply(direct, query, &solution->polynomials, solution->form);
    clock_record(direct->spec.clock, PHASE_TABLES);
    transform_back(&direct->transform, &solution->polynomials);
    if (direct->spec.gap)
        ring_correction_respond(&direct->ring_correction, query.response, query.forms,
                                &solution->polynomials, solution->form);
    return FEP3M_OK;
}

static void direct_destroy(void *self) {
    transform_destroy(&((Direct *)self)->transform);
}

const PoissonSolver poisson_direct = {.is_direct = true,
                                      .bytes = direct_bytes,
                                      .create = direct_create,
                                      .shape = direct_shape,
                                      .reserve = direct_reserve,
                                      .moments = direct_moments,
                                      .load = direct_load,
                                      .respond = direct_respond,
                                      .destroy = direct_destroy};
