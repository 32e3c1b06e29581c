/* One layer of values for each mode, in either precision: [mode][z][y][x], with padding. */
#ifndef FEP3M_LAYERS_H
#define FEP3M_LAYERS_H

#include "shared/grid.h"

typedef struct {
    void *value;
    bool single;
    ptrdiff_t row, plane, mode; /* strides along y, along z and between modes */
} Layers;

static inline size_t real_size(bool single) {
    return single ? sizeof(float) : sizeof(double);
}

static inline void *real_at(const void *array, bool single, ptrdiff_t index) {
    return (char *)array + index * (ptrdiff_t)real_size(single);
}

static inline double real_get(const void *array, bool single, ptrdiff_t index) {
    return single ? ((const float *)array)[index] : ((const double *)array)[index];
}

static inline void real_put(void *array, bool single, ptrdiff_t index, double value) {
    if (single)
        ((float *)array)[index] = (float)value;
    else
        ((double *)array)[index] = value;
}

static inline void *layers_row(const Layers *layers, int mode, int y, int z) {
    return real_at(layers->value, layers->single,
                   mode * layers->mode + z * layers->plane + y * layers->row);
}

/* A grid's block, without the halo. */
static inline Layers layers_of_grid(const Grid *grid) {
    return (Layers){grid_at(grid, 0, 0, 0, 0), false, grid->row, grid->plane, grid->mode};
}

/* A rank's own elements, in layers of double precision. */
static inline Grid layers_as_grid(const Layers *layers, const Mesh *mesh) {
    Grid grid = grid_layout_owned(mesh, 0);
    grid.value = layers->value;
    grid.row = layers->row;
    grid.plane = layers->plane;
    grid.mode = layers->mode;
    return grid;
}

#endif
