#include "shared/grid.h"

#include <string.h>

Grid grid_layout(const int count[3], int halo) {
    Grid grid = {.count = {count[0], count[1], count[2]}, .halo = halo};
    grid.row = count[0] + 2 * halo;
    grid.plane = grid.row * (count[1] + 2 * halo);
    grid.mode = grid.plane * (count[2] + 2 * halo);
    return grid;
}

Grid grid_layout_owned(const Mesh *mesh, int halo) {
    const MeshAxis *axis = mesh->axis;
    return grid_layout((int[]){axis[0].owned, axis[1].owned, axis[2].owned}, halo);
}

bool grid_allocate(Grid *grid, int modes, Arena *arena) {
    if (!grid->value)
        grid->value = ARENA_NEW(arena, double, (size_t)grid->mode *modes);
    return grid->value != NULL;
}

void grid_clear(const Grid *grid, int modes) {
    memset(grid->value, 0, grid->mode * modes * sizeof(double));
}

#define FOR_EACH_ROW(grid, modes)                                                                  \
    for (int mode = 0; mode < (modes); mode++)                                                     \
        for (int z = 0; z < (grid)->count[2]; z++)                                                 \
            for (int y = 0; y < (grid)->count[1]; y++)

void grid_copy(const Grid *to, const Grid *from, int modes) {
    FOR_EACH_ROW(to, modes) {
        memcpy(grid_at(to, mode, 0, y, z), grid_at(from, mode, 0, y, z),
               to->count[0] * sizeof(double));
    }
}

void grid_add(const Grid *to, double factor, const Grid *from, int modes) {
    FOR_EACH_ROW(to, modes) {
        double *sum = grid_at(to, mode, 0, y, z);
        const double *term = grid_at(from, mode, 0, y, z);
        for (int x = 0; x < to->count[0]; x++)
            sum[x] += factor * term[x];
    }
}

double grid_dot(const Grid *left, const Grid *right, int modes) {
    double total = 0;
    FOR_EACH_ROW(left, modes) {
        const double *a = grid_at(left, mode, 0, y, z), *b = grid_at(right, mode, 0, y, z);
        double row = 0;
        for (int x = 0; x < left->count[0]; x++)
            row += a[x] * b[x];
        total += row;
    }
    return total;
}
