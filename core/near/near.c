#include "near/near.h"

#include "near/pencil.h"

fep3m_code near_init(Near *near, const Mesh *mesh, fep3m_isa isa, bool single, Arena *arena) {
    *near = (Near){.mesh = mesh, .arena = arena, .isa = isa, .single = single};
    for (int d = 0; d < 3 && !mesh->idle; d++)
        if (!(near->image[d] = mesh_images(mesh, d, arena)))
            return FEP3M_ERROR_MEMORY;
    return FEP3M_OK;
}

static fep3m_code reserve_scratch(Near *near, const Cells *cells) {
    const size_t columns = 2 * near->mesh->reach + 1;
    const size_t charges = columns * columns * cells->fullest;
    if (near->scratch && charges + 32 <= near->capacity)
        return FEP3M_OK;
    /* An odd number of cache lines keeps the arrays of a column in different cache sets. */
    near->capacity = ((charges + charges / 2) / 32 + 2) * 32 + 16;
    return ARENA_RESERVE(near->arena, near->scratch,
                         columns * COLUMN_ARRAYS * near->capacity * sizeof(double))
               ? FEP3M_OK
               : FEP3M_ERROR_MEMORY;
}

/* A pair of charges shows up twice: at the offset (dy, dz) from one, and at the opposite offset
 * from the other, except that a mirror does not reverse it. Only the later offset counts. */
static double share_of_row(int dy, int dz, bool y_mirrored, bool z_mirrored) {
    const int lead = dz != 0 && !z_mirrored ? dz : y_mirrored ? 0 : dy;
    return lead > 0 ? 1 : lead == 0 ? 0.5 : 0;
}

static void add_row(const Near *near, Pencil *pencil, int y, int z, int dy, int dz) {
    const Image y_image = near->image[1][y + dy + pencil->reach];
    const Image z_image = near->image[2][z + dz + pencil->reach];
    const double weight =
        y_image.sign * z_image.sign * share_of_row(dy, dz, y_image.mirrored, z_image.mirrored);
    if (weight == 0)
        return;
    pencil->rows[pencil->row_count++] =
        (Row){.start = pencil->cells->start + mesh_cell(near->mesh, 0, y_image.slot, z_image.slot),
              .shift = {0, dy + y_image.mirrored, dz + z_image.mirrored},
              .turn = {1, y_image.mirrored ? -1 : 1, z_image.mirrored ? -1 : 1},
              .weight = weight,
              .offset = {0, dy, dz}};
}

static void list_rows(const Near *near, Pencil *pencil, int y, int z) {
    const MeshAxis *axis = near->mesh->axis;
    pencil->corner[0] = axis[0].first;
    pencil->corner[1] = axis[1].first + y;
    pencil->corner[2] = axis[2].first + z;
    pencil->row_count = 0;
    add_row(near, pencil, y, z, 0, 0);
    for (int dz = -pencil->reach; dz <= pencil->reach; dz++)
        for (int dy = -pencil->reach; dy <= pencil->reach; dy++)
            if (dy != 0 || dz != 0)
                add_row(near, pencil, y, z, dy, dz);
}

fep3m_code near_pairs(Near *near, const Frame *frame, const Cells *cells, const ClosePairs *close,
                      int wants, double virial[6]) {
    TRY(reserve_scratch(near, cells));
    const Mesh *mesh = near->mesh;
    PairKernel *in_single = ISA_SELECT(pairs_single, near->isa);
    PairKernel *in_double = ISA_SELECT(pairs_double, near->isa);
    /* Energies are always summed in double precision, for minimisers and Monte Carlo moves. */
    const int single_wants = near->single ? wants & (WANT_FIELD | WANT_VIRIAL) : 0;
    const int double_wants = wants & ~single_wants & ~WANT_STRESS;
    Pencil pencil = {.frame = frame,
                     .cells = cells,
                     .close = close,
                     .status = near->arena->status,
                     .reach = mesh->reach,
                     .length = mesh->axis[0].owned,
                     .columns = near->image[0],
                     .scratch = near->scratch,
                     .capacity = near->capacity};
    for (int z = 0; z < mesh->axis[2].owned; z++)
        for (int y = 0; y < mesh->axis[1].owned; y++) {
            list_rows(near, &pencil, y, z);
            if (single_wants)
                in_single(&pencil, single_wants, virial);
            if (double_wants)
                in_double(&pencil, double_wants, virial);
            if (wants & WANT_STRESS)
                in_double(&pencil, WANT_STRESS, virial);
        }
    return near->arena->status->code;
}
