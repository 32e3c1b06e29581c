/* Tables for tilted elements: dense blocks, applied to the waves of a rank's own elements. */
#include "tables/tables.h"
#include "tables/tilted/erf_blocks.h"
#include "tables/tilted/fem_blocks.h"
#include "tables/tilted/product.h"

#include <string.h>

typedef struct {
    TableSpec spec;
    Terms terms[3];
    Fourier fourier;
    Product product;
    ErfBlocks erf_blocks;
    FemBlocks *fem_blocks; /* for the iterative solvers */
    double *slab;
    double *kept; /* all slabs of the potential, if there is room */
    bool kept_is_current;
} Tilted;

static const size_t most_kept = 5 << 20; /* doubles */

static void lay_out(Tilted *tables, const TableSpec *spec) {
    tables->spec = *spec;
    tables->fourier = fourier_layout(spec->mesh, spec->modes);
    for (int d = 0; d < 3; d++)
        tables->terms[d] = terms_of(spec->mesh->reach, tables->fourier.period[d]);
}

static Slab largest_slab(const Tilted *tables) {
    return slab_layout(tables->spec.modes, tables->terms, 0);
}

static size_t kept_size(const Tilted *tables) {
    size_t size = 0;
    for (int degree = 0; degree <= tables->spec.modes->order; degree++)
        size += slab_layout(tables->spec.modes, tables->terms, degree).size;
    return size <= most_kept ? size : 0;
}

static double tilted_bytes(const TableSpec *spec) {
    if (spec->mesh->idle)
        return 0;
    Tilted tables;
    lay_out(&tables, spec);
    const Fourier *fourier = &tables.fourier;
    double doubles = (double)(2 * largest_slab(&tables).size + kept_size(&tables)) +
                     2 * (double)fourier_size(fourier);
    for (int d = 0; d < 3; d++)
        doubles += (d == 0 ? 32.0 : 8.0) * fourier->waves[d] * fourier->period[d];
    return doubles * sizeof(double) + (spec->start_late ? 0 : fem_blocks_bytes(spec, tables.terms));
}

static double *new_factors(const Tilted *tables, int axis) {
    const int waves = tables->fourier.waves[axis];
    const Terms terms = tables->terms[axis];
    double *factor = ARENA_NEW(tables->spec.arena, double, terms.count *waves);
    for (int term = 0; term < terms.count && factor; term++)
        for (int h = 0; h < waves; h++)
            factor[term * waves + h] = term_value(term, 2 * M_PI * h / terms.period);
    return factor;
}

static void allocate(Tilted *tables) {
    const TableSpec *spec = &tables->spec;
    Arena *arena = spec->arena;
    const Slab slab = largest_slab(tables);
    fourier_allocate(&tables->fourier, spec->mesh, arena);
    tables->slab = ARENA_NEW(arena, double, slab.size);
    if (kept_size(tables) > 0)
        tables->kept = ARENA_NEW(arena, double, kept_size(tables));
    Product *product = &tables->product;
    *product = (Product){.fourier = &tables->fourier, .terms = tables->terms};
    for (int d = 0; d < 3; d++)
        product->factor[d] = new_factors(tables, d);
    product->over_z = ARENA_NEW(arena, double, tables->terms[1].count *slab.stride);
    product->over_y = ARENA_NEW(arena, double, slab.stride);
    product->source = ARENA_NEW(arena, double, fourier_size(&tables->fourier));
    product->target = ARENA_NEW(arena, double, fourier_size(&tables->fourier));
    if (!spec->start_late)
        tables->fem_blocks = fem_blocks_new(&tables->erf_blocks, tables->terms, tables->slab);
}

static fep3m_code tilted_create(const TableSpec *spec, void **self) {
    Tilted *tables = *self = ARENA_NEW(spec->arena, Tilted, 1);
    if (tables) {
        lay_out(tables, spec);
        erf_blocks_init(&tables->erf_blocks, &tables->spec, tables->terms);
        if (!spec->mesh->idle)
            allocate(tables);
    }
    return status_agree(spec->arena->status, spec->mesh->comm);
}

static fep3m_code tilted_shape(void *self, const Shape *shape, double *start_time) {
    Tilted *tables = self;
    tables->kept_is_current = false;
    if (erf_blocks_shape(&tables->erf_blocks, shape) == FEP3M_OK && tables->fem_blocks)
        fem_blocks_shape(tables->fem_blocks);
    *start_time = tables->spec.start_late ? tables->erf_blocks.start_time : 0;
    return status_agree(tables->spec.arena->status, tables->spec.mesh->comm);
}

static void multiply(Tilted *tables, Response response) {
    const Modes *modes = tables->spec.modes;
    const bool keep = tables->kept && response == RESPONSE_POTENTIAL;
    const bool fill = !keep || !tables->kept_is_current;
    if (fill && tables->fem_blocks)
        fem_blocks_select(tables->fem_blocks, response);
    else if (fill)
        erf_blocks_sample(&tables->erf_blocks, response);
    memset(tables->product.target, 0, fourier_size(&tables->fourier) * sizeof(double));
    size_t before = 0;
    for (int degree = 0; degree <= modes->order; degree++) {
        Slab slab = slab_layout(modes, tables->terms, degree);
        slab.value = keep ? tables->kept + before : tables->slab;
        before += slab.size;
        if (fill && tables->fem_blocks)
            fem_blocks_fill(tables->fem_blocks, &slab);
        else if (fill)
            erf_blocks_fill(&tables->erf_blocks, &slab);
        ISA_SELECT(slab_product, tables->spec.isa)(&tables->product, &slab);
    }
    tables->kept_is_current |= keep;
}

/* Only wide screens, which tilted elements do not have, differ from their transpose. */
static void tilted_subtract(void *self, Response response, bool transposed, const Grid *moments,
                            const Grid *result) {
    (void)transposed;
    Tilted *tables = self;
    if (tables->spec.mesh->idle)
        return;
    fourier_forward(&tables->fourier, moments, tables->product.source);
    multiply(tables, response);
    fourier_subtract(&tables->fourier, tables->product.target, result);
}

static int tilted_terms(const void *self) {
    (void)self;
    return 0;
}

const TableKind tables_tilted = {.bytes = tilted_bytes,
                                 .create = tilted_create,
                                 .shape = tilted_shape,
                                 .subtract = tilted_subtract,
                                 .terms = tilted_terms};
