#include "near/near.h"

#include "near/pencil.h"
#include "near/threading.h"
#include "shared/layers.h"

#include <stdlib.h>
#include <string.h>

fep3m_code near_init(Near *near, const Mesh *mesh, fep3m_isa isa, Arena *arena) {
    *near = (Near){.mesh = mesh, .arena = arena, .isa = isa};
    erf_series_fit(&near->erf);
    for (int d = 0; d < 3 && !mesh->idle; d++) {
        const MeshAxis *axis = &mesh->axis[d];
        for (int set = 0; set < 2; set++)
            if (!(near->image[set][d] = mesh_images(mesh, d, arena)))
                return FEP3M_ERROR_MEMORY;
        for (int i = 0; i < axis->owned + 2 * mesh->reach && !mesh_periodic(axis); i++)
            if (!portion_has((Portion){0, axis->count}, axis->first - mesh->reach + i))
                near->image[1][d][i] = (Image){0};
    }
    near->workspaces = ARENA_NEW(arena, NearWorkspace, mesh->threads);
    return near->workspaces ? FEP3M_OK : FEP3M_ERROR_MEMORY;
}

/* The most charges that one pencil's stretch of a row holds, images included. */
static size_t fullest_row(const Near *near, const Cells *cells) {
    const MeshAxis *axis = near->mesh->axis;
    const size_t columns =
        (axis[0].owned < MAX_LENGTH ? axis[0].owned : MAX_LENGTH) + 2 * near->mesh->reach;
    return columns * cells->fullest;
}

static fep3m_code reserve_scratch(Near *near, const Cells *cells) {
    const Mesh *mesh = near->mesh;
    const size_t side = 2 * mesh->reach + 1;
    const bool mirrors = mesh_has_wall(&mesh->axis[1]) || mesh_has_wall(&mesh->axis[2]);
    const size_t rows = (side > 3 ? side * side - 9 : 9) / (mirrors ? 1 : 2) + 1;
    const size_t charges = rows * fullest_row(near, cells) + 32;
    if (2 * charges <= near->capacity)
        return FEP3M_OK;
    if (charges > INT32_MAX / 2)
        return FAIL(near->arena->status, FEP3M_ERROR_MEMORY,
                    "one element holds %d charges, too many for the near sum: use a finer mesh",
                    cells->fullest);
    /* This keeps the arrays in different cache sets. */
    const size_t capacity = ((charges + charges / 2) / 32 + 1) * 64 + 32;
    for (int thread = 0; thread < mesh->threads; thread++)
        if (!arena_renew(near->arena, &near->workspaces[thread].scratch,
                         STRIP_ARRAYS * capacity * sizeof(double)))
            return FEP3M_ERROR_MEMORY;
    near->capacity = capacity;
    return FEP3M_OK;
}

/* A pair of charges shows up twice: at the offset (dy, dz) from one, and at the opposite offset
 * from the other, except that a mirror does not reverse it. Only the later offset counts. */
static double weight_of_row(int dy, int dz, bool y_mirrored, bool z_mirrored) {
    const int lead = dz != 0 && !z_mirrored ? dz : y_mirrored ? 0 : dy;
    return lead > 0 ? 1 : lead == 0 ? 0.5 : 0;
}

static void add_row(const Near *near, Pencil *pencil, int y, int z, int dy, int dz) {
    const Image y_image = pencil->image[1][y + dy + pencil->reach];
    const Image z_image = pencil->image[2][z + dz + pencil->reach];
    const double weight =
        y_image.sign * z_image.sign * weight_of_row(dy, dz, y_image.mirrored, z_image.mirrored);
    if (weight == 0)
        return;
    Row *row = &pencil->rows[pencil->row_count++];
    *row =
        (Row){.start = pencil->cells->start + mesh_cell(near->mesh, 0, y_image.slot, z_image.slot),
              .shift = {0, dy + y_image.mirrored, dz + z_image.mirrored},
              .reflection = {1, y_image.mirrored ? -1 : 1, z_image.mirrored ? -1 : 1},
              .weight = weight,
              .offset = {0, dy, dz}};
    frame_from_elements(pencil->frame, row->shift, row->corner);
}

static void list_rows(const Near *near, Pencil *pencil, int y, int z) {
    pencil->corner[1] = near->mesh->axis[1].first + y;
    pencil->corner[2] = near->mesh->axis[2].first + z;
    pencil->row_count = 0;
    add_row(near, pencil, y, z, 0, 0);
    for (int outer = 0; outer < 2; outer++) {
        pencil->adjacent_rows = pencil->row_count;
        for (int dz = -pencil->reach; dz <= pencil->reach; dz++)
            for (int dy = -pencil->reach; dy <= pencil->reach; dy++)
                if ((dy != 0 || dz != 0) && (abs(dy) > 1 || abs(dz) > 1) == outer)
                    add_row(near, pencil, y, z, dy, dz);
    }
}

/* A long row is cut into pencils of even length, which stay in the cache. */
static void sum_row(const Near *near, PairKernel *kernel, Pencil *pencil, int64_t row, int wants,
                    double virial[6]) {
    const MeshAxis *axis = near->mesh->axis;
    const int parts = (axis[0].owned + MAX_LENGTH - 1) / MAX_LENGTH;
    const int y = (int)(row % axis[1].owned), z = (int)(row / axis[1].owned);
    const int32_t *start = pencil->cells->start + mesh_owned_cell(near->mesh, 0, y, z);
    if (start[axis[0].owned] == start[0])
        return;
    list_rows(near, pencil, y, z);
    for (int part = 0; part < parts; part++) {
        const int first = partition_start(axis[0].owned, parts, part);
        pencil->corner[0] = axis[0].first + first;
        pencil->length = partition_start(axis[0].owned, parts, part + 1) - first;
        pencil->columns = pencil->image[0] + first;
        if (start[first + pencil->length] > start[first])
            kernel(pencil, wants, virial);
    }
}

static inline void stage_charges(const Pencil *pencil, bool single, Portion charges) {
    const Cells *cells = pencil->cells;
    for (int64_t i = charges.first; i < charges.end; i++) {
        double vector[3];
        frame_from_elements(pencil->frame,
                            (double[]){cells->local[0][i], cells->local[1][i], cells->local[2][i]},
                            vector);
        for (int a = 0; a < 3; a++)
            real_put(pencil->staged[a], single, i, vector[a]);
        if (single)
            real_put(pencil->staged[3], single, i, cells->charge[i]);
    }
}

static void stage(const Near *near, bool single, Pencil *pencil) {
    const Cells *cells = pencil->cells;
    const int threads = near->mesh->threads;
    for (int a = 0; a < 3; a++)
        pencil->staged[a] = near->staged[a];
    pencil->staged[3] = single ? real_at(near->staged[0], true, cells->count) : cells->charge;
    FOR_EACH_THREAD(thread, threads,
                    { stage_charges(pencil, single, portion_of(cells->count, threads, thread)); });
}

static void begin_pass(Near *near, const NearPass *pass) {
    const NearInput *input = &near->input;
    const double soft = input->frame->soft;
    Pencil *first = &near->workspaces->pencil;
    *first = (Pencil){.frame = input->frame,
                      .cells = input->cells,
                      .close = input->close,
                      .soft2 = soft * soft,
                      .per_soft3 = 1 / (soft * soft * soft),
                      .overlap = near->mesh->overlap,
                      .split = coulomb_is_split(input->kernel),
                      .erf = &near->erf,
                      .image = near->image[!pass->mirrors],
                      .reach = near->mesh->reach,
                      .capacity = near->capacity};
    stage(near, pass->single, first);
    for (int thread = 0; thread < near->mesh->threads; thread++) {
        NearWorkspace *workspace = &near->workspaces[thread];
        if (thread > 0)
            workspace->pencil = *first;
        workspace->pencil.sum = thread ? workspace->sum : input->cells->sum;
        workspace->pencil.status = &workspace->status;
        workspace->pencil.scratch = workspace->scratch;
        workspace->next_row = workspace->rows.first;
    }
}

/* Each thread takes one more of its rows, or all. Returns false if none was left. */
static bool continue_pass(const Near *near, const NearPass *pass, bool all) {
    const int threads = near->mesh->threads;
    bool any = false;
    for (int thread = 0; thread < threads; thread++)
        any |= near->workspaces[thread].next_row < near->workspaces[thread].rows.end;
    if (!any)
        return false;
    FOR_EACH_THREAD(thread, threads, {
        NearWorkspace *workspace = &near->workspaces[thread];
        const int64_t first = workspace->next_row, last = workspace->rows.end;
        workspace->next_row = all || first == last ? last : first + 1;
        for (int64_t row = first; row < workspace->next_row; row++)
            sum_row(near, pass->kernel, &workspace->pencil, row, pass->wants, workspace->virial);
    });
    return true;
}

/* The stress takes a pass of its own. */
static void add_passes(Near *near, NearPass pass) {
    for (int stress = 0; stress < 2; stress++) {
        pass.wants = near->wants & (stress ? WANT_STRESS : ~WANT_STRESS);
        if (pass.wants)
            near->pass[near->pass_count++] = pass;
    }
}

fep3m_code near_begin(Near *near, const NearInput *input, int wants, bool single) {
    const Cells *cells = input->cells;
    near->input = *input;
    near->wants = wants | (wants & WANT_FIELD ? WANT_POTENTIAL : 0);
    near->pass_count = 0;
    TRY(reserve_scratch(near, cells));
    for (int a = 0; a < 3; a++)
        if (!ARENA_RESERVE(near->arena, near->staged[a], cells->count))
            return FEP3M_ERROR_MEMORY;
    TRY(near_divide_rows(near, cells, near->wants));
    near->erf.kernel = coulomb_is_split(input->kernel) ? input->kernel : input->mesh_kernel;
    add_passes(near, (NearPass){REAL_SELECT(pairs, near->isa, single), single, .mirrors = true});
    if (coulomb_is_split(near->erf.kernel))
        add_passes(near, (NearPass){.kernel = ISA_SELECT(erf_pairs, near->isa)});
    for (int thread = 0; thread < near->mesh->threads; thread++)
        memset(near->workspaces[thread].virial, 0, sizeof near->workspaces->virial);
    begin_pass(near, near->pass);
    return FEP3M_OK;
}

bool near_continue(const Near *near, bool all) {
    return near->pass_count > 0 && continue_pass(near, near->pass, all);
}

void near_finish(Near *near, double virial[6]) {
    if (near->pass_count == 0)
        return;
    for (int k = 0; k < near->pass_count; k++) {
        if (k > 0)
            begin_pass(near, &near->pass[k]);
        continue_pass(near, &near->pass[k], true);
    }
    near->pass_count = 0;
    for (int thread = 0; thread < near->mesh->threads; thread++)
        add_partial_sums(near->workspaces[thread].virial, 1, 6, virial);
    near_reduce_sums(near, near->input.cells, near->wants);
}
