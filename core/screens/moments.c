#include "screens/screens.h"

fep3m_code screens_init(Screens *screens, const Mesh *mesh, const Modes *modes, fep3m_isa isa,
                        Arena *arena) {
    *screens = (Screens){.mesh = mesh, .modes = modes, .isa = isa};
    screens->stride = (mesh->axis[0].stored + 7) / 16 * 16 + 8;
    screens->rows = ARENA_NEW(arena, double, screens->stride * modes->count * mesh->threads);
    for (int d = 0; d < 3 && !mesh->idle; d++)
        screens->image[d] = mesh_images(mesh, d, arena);
    return arena->status->code;
}

/* Copies a row of stored elements to a row of the grid that shows it. */
static void place_row(const Screens *screens, const double *row, const Grid *moments, int y,
                      int z) {
    const Modes *modes = screens->modes;
    const int halo = moments->halo, length = moments->count[0];
    const Image *column = screens->image[0] + halo;
    for (int mode = 0; mode < modes->count; mode++) {
        const uint8_t *degree = modes->degrees[mode];
        const double *from = row + mode * screens->stride;
        double *to = grid_at(moments, mode, 0, y, z);
        const double sign = image_sign(screens->image[1][y + halo], degree[1]) *
                            image_sign(screens->image[2][z + halo], degree[2]);
        for (int x = 0; x < length; x++)
            to[x] = sign * from[column[0].slot + x];
        for (int x = 0; x < halo; x++) {
            const Image before = column[-1 - x], after = column[length + x];
            to[-1 - x] = sign * image_sign(before, degree[0]) * from[before.slot];
            to[length + x] = sign * image_sign(after, degree[0]) * from[after.slot];
        }
    }
}

static bool is_image_of(Image image, int slot) {
    return image.slot == slot && image.sign != 0;
}

/* Rows beyond an open end show nothing, and keep the zeros that they started with. */
static void place_images(const Screens *screens, const double *row, const Grid *moments, int y_slot,
                         int z_slot) {
    const int halo = moments->halo;
    for (int z = -halo; z < moments->count[2] + halo; z++) {
        if (!is_image_of(screens->image[2][z + halo], z_slot))
            continue;
        for (int y = -halo; y < moments->count[1] + halo; y++)
            if (is_image_of(screens->image[1][y + halo], y_slot))
                place_row(screens, row, moments, y, z);
    }
}

void screens_moments(const Screens *screens, const Cells *cells, const Grid *moments) {
    const Mesh *mesh = screens->mesh;
    const MeshAxis *axis = mesh->axis;
    MomentsKernel *kernel = REAL_SELECT(moments_of_row, screens->isa, false);
    FOR_EACH_THREAD(thread, mesh->threads, {
        double *row = screens->rows + screens->stride * screens->modes->count * thread;
        const Portion rows =
            portion_of((int64_t)axis[1].stored * axis[2].stored, mesh->threads, thread);
        for (int64_t i = rows.first; i < rows.end; i++) {
            kernel(&(MomentsRow){screens->modes, cells, 1, cells->start + i * axis[0].stored,
                                 axis[0].stored, row, screens->stride});
            place_images(screens, row, moments, (int)(i % axis[1].stored),
                         (int)(i / axis[1].stored));
        }
    });
}

void screens_owned_moments(const Screens *screens, const Cells *cells, double charge_scale,
                           const Layers *moments) {
    const Mesh *mesh = screens->mesh;
    const MeshAxis *axis = mesh->axis;
    MomentsKernel *kernel = REAL_SELECT(moments_of_row, screens->isa, moments->single);
    FOR_EACH_THREAD(thread, mesh->threads, {
        const Portion rows =
            portion_of((int64_t)axis[1].owned * axis[2].owned, mesh->threads, thread);
        for (int64_t i = rows.first; i < rows.end; i++) {
            const int y = (int)(i % axis[1].owned), z = (int)(i / axis[1].owned);
            kernel(&(MomentsRow){screens->modes, cells, charge_scale,
                                 cells->start + mesh_owned_cell(mesh, 0, y, z), axis[0].owned,
                                 layers_row(moments, 0, y, z), moments->mode});
        }
    });
}
