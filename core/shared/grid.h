/* Values for each mode of each element of a block, with a halo of elements round it. */
#ifndef FEP3M_GRID_H
#define FEP3M_GRID_H

#include "shared/arena.h"
#include "shared/mesh.h"

typedef struct {
    double *value; /* [mode][z][y][x], halo included */
    int count[3];  /* elements of the block */
    int halo;
    ptrdiff_t row, plane, mode; /* strides along y, along z and between modes */
} Grid;

/* Sets the sizes and strides, but gives no storage. */
Grid grid_layout(const int count[3], int halo);

/* The layout of a rank's own elements. */
Grid grid_layout_owned(const Mesh *mesh, int halo);

/* Gives a layout its storage, zeroed, unless it has some already. */
bool grid_allocate(Grid *grid, int modes, Arena *arena);

/* Indices count from the block's corner: those of the halo are negative, or `count` and more. */
static inline double *grid_at(const Grid *grid, int mode, int x, int y, int z) {
    const int halo = grid->halo;
    return grid->value + mode * grid->mode + (z + halo) * grid->plane + (y + halo) * grid->row +
           (x + halo);
}

void grid_clear(const Grid *grid, int modes);

/* These work on the blocks, which must be of one size, and leave the halos alone. */
void grid_copy(const Grid *to, const Grid *from, int modes);
void grid_add(const Grid *to, double factor, const Grid *from, int modes);
double grid_dot(const Grid *left, const Grid *right, int modes);

#endif
