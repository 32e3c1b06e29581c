#include "screens/screens.h"

fep3m_code screens_init(Screens *screens, const Mesh *mesh, const Modes *modes, fep3m_isa isa,
                        Arena *arena) {
    *screens = (Screens){.mesh = mesh, .modes = modes, .isa = isa};
    screens->stride = (mesh->axis[0].stored + 7) / 16 * 16 + 8;
    screens->row = ARENA_NEW(arena, double, modes->count * screens->stride);
    for (int d = 0; d < 3 && !mesh->idle; d++)
        screens->image[d] = mesh_images(mesh, d, arena);
    return arena->status->code;
}

/* Copies the row in hand to a row of the grid that shows it. */
static void place_row(const Screens *screens, const Grid *moments, int y, int z) {
    const Modes *modes = screens->modes;
    const int halo = moments->halo, length = moments->count[0];
    const Image *column = screens->image[0] + halo;
    for (int mode = 0; mode < modes->count; mode++) {
        const uint8_t *degree = modes->degrees[mode];
        const double *from = screens->row + mode * screens->stride;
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

static bool shows(Image image, int slot) {
    return image.slot == slot && image.sign != 0;
}

void screens_moments(const Screens *screens, const Cells *cells, const Grid *moments) {
    const Mesh *mesh = screens->mesh;
    MomentsKernel *kernel = ISA_SELECT(moments_of_row, screens->isa);
    const int halo = moments->halo;
    /* Rows beyond an open end show nothing, and keep the zeros that they started with. */
    for (int z_slot = 0; z_slot < mesh->axis[2].stored; z_slot++)
        for (int y_slot = 0; y_slot < mesh->axis[1].stored; y_slot++) {
            kernel(screens->modes, cells, cells->start + mesh_cell(mesh, 0, y_slot, z_slot),
                   mesh->axis[0].stored, screens->row, screens->stride);
            for (int z = -halo; z < moments->count[2] + halo; z++) {
                if (!shows(screens->image[2][z + halo], z_slot))
                    continue;
                for (int y = -halo; y < moments->count[1] + halo; y++)
                    if (shows(screens->image[1][y + halo], y_slot))
                        place_row(screens, moments, y, z);
            }
        }
}
