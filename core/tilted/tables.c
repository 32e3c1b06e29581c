/* Tables for tilted elements: dense blocks, applied to plane waves. These are the direct solver's,
 * or beside an iterative solver those of a rank's own elements and their halo. */
#include "tilted/tables.h"

#include "tilted/erf_blocks.h"
#include "tilted/fem_blocks.h"
#include "tilted/plane_waves.h"
#include "tilted/product.h"

#include <string.h>

/* All panels of the potential in one precision, if there is room. */
typedef struct {
    char *value;
    bool is_current;
} Kept;

typedef struct {
    TableSpec spec;
    Terms terms[3];
    double start_time; /* of the erf kernel; fitted to the first shape */
    ErfBlocks erf_blocks;
    char *panel;
    Kept kept[2];                /* [single] */
    char *scratch, *correlation; /* a part of each for every thread */
    /* Beside an iterative solver: */
    FemBlocks *fem_blocks;
    Mesh block; /* of one rank, and periodic */
    PlaneWaves waves;
} Tilted;

static const size_t most_kept = 5 << 20; /* numbers */

/* A periodic axis that a rank owns whole is its own ring. Any other is closed beyond its halo. */
static int halo_along(const Mesh *mesh, int d) {
    const MeshAxis *axis = &mesh->axis[d];
    return mesh_periodic(axis) && axis->owned == axis->count ? 0 : mesh->reach;
}

static PlaneWaveSpec waves_of_block(const Tilted *tables) {
    const TableSpec *spec = &tables->spec;
    return (PlaneWaveSpec){
        &tables->block,
        .transform = {.modes = spec->modes, .isa = spec->isa, .arena = spec->arena}};
}

static void lay_out(Tilted *tables, const TableSpec *spec) {
    const Mesh *mesh = spec->mesh;
    tables->spec = *spec;
    int count[3];
    for (int d = 0; d < 3; d++)
        count[d] = mesh->axis[d].owned + 2 * halo_along(mesh, d);
    mesh_init(&tables->block, MPI_COMM_SELF, count, (const End[3][2]){{END_PERIODIC}}, 0);
    tables->block.threads = mesh->threads;
    for (int d = 0; d < 3; d++) {
        const Ring ring =
            ring_layout(&(spec->in_waves ? mesh : &tables->block)->axis[d], mesh->reach);
        tables->terms[d] = ring_terms(&ring, mesh->reach);
    }
}

static Panel largest_panel(const Tilted *tables) {
    return panel_layout(tables->spec.modes, tables->terms, 0);
}

static size_t kept_size(const Tilted *tables) {
    size_t size = 0;
    for (int degree = 0; degree <= tables->spec.modes->order; degree++)
        size += panel_layout(tables->spec.modes, tables->terms, degree).size;
    return size <= most_kept ? size : 0;
}

static size_t scratch_size(const Tilted *tables, int waves_along_x) {
    const Panel panel = largest_panel(tables);
    return product_scratch(&panel, tables->terms,
                           isa_padded(tables->spec.isa, true, waves_along_x));
}

static double tilted_bytes(const TableSpec *spec) {
    if (spec->mesh->idle)
        return 0;
    Tilted tables;
    lay_out(&tables, spec);
    const double panel = (double)largest_panel(&tables).size;
    const double each_thread = panel + (double)scratch_size(&tables, tables.terms[0].period);
    const double doubles =
        panel + 1.5 * (double)kept_size(&tables) + spec->mesh->threads * each_thread;
    const PlaneWaveSpec waves = waves_of_block(&tables);
    return doubles * sizeof(double) +
           (spec->in_waves ? 0 : fem_blocks_bytes(spec, tables.terms) + plane_waves_bytes(&waves));
}

bool tilted_tables_reserve(void *self, const Ring ring[3], bool single, bool strained) {
    Tilted *tables = self;
    Arena *arena = tables->spec.arena;
    const size_t each_thread = tables->spec.mesh->threads * real_size(single);
    const size_t panel = largest_panel(tables).size;
    return ring[0].owned == 0 ||
           (arena_renew(arena, &tables->panel, panel * sizeof(double)) &&
            arena_renew(arena, &tables->kept[single].value,
                        kept_size(tables) * real_size(single)) &&
            arena_renew(arena, &tables->scratch,
                        scratch_size(tables, ring[0].owned) * each_thread) &&
            arena_renew(arena, &tables->correlation, strained ? panel * each_thread : 0));
}

static void prepare(Tilted *tables, const TableSpec *spec) {
    lay_out(tables, spec);
    erf_blocks_init(&tables->erf_blocks, &tables->spec, tables->terms);
    if (spec->in_waves)
        return;
    const PlaneWaveSpec waves = waves_of_block(tables);
    plane_waves_init(&tables->waves, &waves);
    if (transform_reserve(&tables->waves.transform, false, true) &&
        tilted_tables_reserve(tables, tables->waves.ring, false, false))
        tables->fem_blocks =
            fem_blocks_new(&tables->erf_blocks, tables->terms, (double *)tables->panel);
}

static fep3m_code tilted_create(const TableSpec *spec, void **self) {
    Tilted *tables = *self = ARENA_NEW(spec->arena, Tilted, 1);
    if (tables) {
        tables->spec = *spec;
        if (!spec->mesh->idle)
            prepare(tables, spec);
    }
    return status_agree(spec->arena->status, spec->mesh->comm);
}

static void tilted_destroy(void *self) {
    transform_destroy(&((Tilted *)self)->waves.transform);
}

/* Only the first shape allocates, unless there are blocks for an iterative solver. */
static fep3m_code tilted_shape(void *self, const Shape *shape, double *start_time) {
    Tilted *tables = self;
    const TableSpec *spec = &tables->spec;
    const bool can_fail = tables->start_time == 0 || !spec->in_waves;
    tables->kept[0].is_current = tables->kept[1].is_current = false;
    if (tables->start_time == 0)
        erf_start_time(spec, shape, &tables->start_time);
    if (spec->arena->status->code == FEP3M_OK && !spec->mesh->idle &&
        erf_blocks_shape(&tables->erf_blocks, shape, tables->start_time) && tables->fem_blocks)
        fem_blocks_shape(tables->fem_blocks);
    *start_time = spec->in_waves ? tables->start_time : 0;
    return can_fail ? status_agree(spec->arena->status, spec->mesh->comm) : FEP3M_OK;
}

/* Returns the panel's part of the form, and leaves each thread's part of its correlation. */
static double subtract_panel(const Tilted *tables, const TablePass *pass, const Panel *panel) {
    const int threads = tables->spec.mesh->threads;
    const size_t scratch = scratch_size(tables, pass->ring[0].owned);
    double forms[threads], form = 0;
    FOR_EACH_THREAD(thread, threads, {
        const Product product = {
            pass->ring,
            tables->terms,
            panel,
            pass->load,
            pass->result,
            real_at(tables->scratch, panel->single, (ptrdiff_t)(thread * scratch)),
            pass->strained
                ? real_at(tables->correlation, panel->single, (ptrdiff_t)(thread * panel->size))
                : NULL};
        forms[thread] = REAL_SELECT(panel_product, tables->spec.isa, panel->single)(
            &product, portion_of(pass->ring[2].owned, threads, thread));
    });
    add_partial_sums(forms, threads, 1, &form);
    return form;
}

static void add_correlations(Tilted *tables, Panel panel) {
    const ptrdiff_t size = (ptrdiff_t)panel.size;
    panel.value = tables->correlation;
    for (int thread = 1; thread < tables->spec.mesh->threads; thread++)
        for (ptrdiff_t i = 0; i < size; i++)
            real_put(panel.value, panel.single, i,
                     real_get(panel.value, panel.single, i) +
                         real_get(panel.value, panel.single, thread * size + i));
    erf_blocks_add_correlation(&tables->erf_blocks, &panel);
}

void tilted_tables_subtract(void *self, const TablePass *pass, double form[TENSOR_FORMS]) {
    Tilted *tables = self;
    const Modes *modes = tables->spec.modes;
    const bool single = pass->load->single;
    Kept *kept = &tables->kept[single];
    const bool keep = kept_size(tables) > 0 && pass->response == RESPONSE_POTENTIAL;
    const bool fill = !keep || !kept->is_current;
    if (pass->ring[0].owned == 0)
        return;
    if (fill && tables->fem_blocks)
        fem_blocks_select(tables->fem_blocks, pass->response);
    else if (fill)
        erf_blocks_select(&tables->erf_blocks, pass->response);
    ptrdiff_t before = 0;
    for (int degree = 0; degree <= modes->order; degree++) {
        Panel panel = panel_layout(modes, tables->terms, degree);
        panel.single = single;
        panel.value = keep ? real_at(kept->value, single, before) : tables->panel;
        before += (ptrdiff_t)panel.size;
        if (fill && (!keep || tables->fem_blocks)) /* the erf blocks leave their zeros alone */
            memset(panel.value, 0, panel.size * real_size(single));
        if (fill && tables->fem_blocks)
            fem_blocks_fill(tables->fem_blocks, &panel);
        else if (fill)
            erf_blocks_fill(&tables->erf_blocks, &panel);
        form[0] -= subtract_panel(tables, pass, &panel);
        if (pass->strained)
            add_correlations(tables, panel);
    }
    if (pass->strained)
        erf_blocks_subtract_forms(&tables->erf_blocks, form);
    kept->is_current |= keep;
}

/* The part of a grid that has this size, and starts so many elements below its corner. */
static Grid shifted_part(Grid grid, const int count[3], const int below[3]) {
    grid.value = grid_at(&grid, 0, -below[0], -below[1], -below[2]);
    grid.halo = 0;
    memcpy(grid.count, count, sizeof grid.count);
    return grid;
}

/* Only wide screens, which tilted elements do not have, differ from their transpose. */
static void tilted_subtract(void *self, Response response, bool transposed, const Grid *moments,
                            const Grid *result) {
    (void)transposed;
    Tilted *tables = self;
    const Mesh *mesh = tables->spec.mesh;
    if (mesh->idle)
        return;
    const int modes = tables->spec.modes->count;
    const int halo[3] = {halo_along(mesh, 0), halo_along(mesh, 1), halo_along(mesh, 2)};
    const Layers load = transform_layers(&tables->waves.transform, false, false);
    const Layers product = transform_layers(&tables->waves.transform, false, true);
    const Grid ring = layers_as_grid(&load, &tables->block);
    const Grid with_halo = shifted_part(*moments, ring.count, halo);
    grid_copy(&ring, &with_halo, modes);
    plane_waves_forward(&tables->waves, &load);
    memset(product.value, 0, modes * product.mode * sizeof(double));
    tilted_tables_subtract(tables,
                           &(TablePass){tables->waves.ring, &load, &product, .response = response},
                           (double[TENSOR_FORMS]){0});
    plane_waves_back(&tables->waves, &product);
    const Grid owned = shifted_part(layers_as_grid(&product, &tables->block), result->count,
                                    (int[]){-halo[0], -halo[1], -halo[2]});
    grid_add(result, 1, &owned, modes);
}

const TableKind tables_tilted = {.bytes = tilted_bytes,
                                 .create = tilted_create,
                                 .destroy = tilted_destroy,
                                 .shape = tilted_shape,
                                 .subtract = tilted_subtract};
