#include "tables/tilted/fourier.h"

#include "shared/blas.h"

#include <math.h>

enum { WIDEST_VECTOR = 8 };

/* A periodic axis that a rank owns whole is its own ring. Any other is closed beyond its halo. */
Fourier fourier_layout(const Mesh *mesh, const Modes *modes) {
    Fourier fourier = {.modes = modes};
    for (int d = 0; d < 3; d++) {
        const MeshAxis *axis = &mesh->axis[d];
        const int halo = mesh_periodic(axis) && axis->owned == axis->count ? 0 : mesh->reach;
        fourier.start[d] = -halo;
        fourier.period[d] = axis->owned + 2 * halo;
    }
    fourier.waves[0] = (fourier.period[0] + WIDEST_VECTOR - 1) / WIDEST_VECTOR * WIDEST_VECTOR;
    fourier.waves[1] = fourier.period[1];
    fourier.waves[2] = fourier.period[2] / 2 + 1;
    return fourier;
}

/* exp(-i theta element) i^-quadrants as a real matrix. Its columns are [real, imaginary][element],
 * and its rows are in the order of a spectrum. Its transpose is the conjugate. */
static double *new_phases(const Fourier *fourier, int axis, int start, int count, int quadrants,
                          Arena *arena) {
    const size_t waves = fourier->waves[axis], period = fourier->period[axis];
    double *matrix = ARENA_NEW(arena, double, 4 * waves * count);
    for (size_t h = 0; h < waves && h < period && matrix; h++) {
        double *real = matrix + (axis == 0 ? h : 2 * h) * 2 * count;
        double *imaginary = real + (axis == 0 ? waves : 1) * 2 * count;
        for (int e = 0; e < count; e++) {
            const double angle = 2 * M_PI * (double)h * (start + e) / (double)period;
            real[e] = imaginary[count + e] = cos(angle + quadrants * M_PI_2);
            real[count + e] = sin(angle + quadrants * M_PI_2);
            imaginary[e] = -real[count + e];
        }
    }
    return matrix;
}

/* Takes in the minus sign, the norm of all three axes, and the waves along z that are left out. */
static void weigh_back_z(const Fourier *fourier, int count) {
    const int *period = fourier->period;
    for (int h = 0; h < fourier->waves[2]; h++) {
        const double copies = h == 0 || 2 * h == period[2] ? 1 : 2;
        for (int i = 0; i < 4 * count; i++)
            fourier->back_z[(size_t)h * 4 * count + i] *=
                -copies / period[0] / period[1] / period[2];
    }
}

bool fourier_allocate(Fourier *fourier, const Mesh *mesh, Arena *arena) {
    const MeshAxis *axis = mesh->axis;
    const int *start = fourier->start, *period = fourier->period;
    for (int quadrants = 0; quadrants < 4; quadrants++) {
        fourier->forward_x[quadrants] =
            new_phases(fourier, 0, start[0], period[0], quadrants, arena);
        fourier->back_x[quadrants] = new_phases(fourier, 0, 0, axis[0].owned, quadrants, arena);
    }
    fourier->forward_y = new_phases(fourier, 1, start[1], period[1], 0, arena);
    fourier->back_y = new_phases(fourier, 1, 0, axis[1].owned, 0, arena);
    fourier->forward_z = new_phases(fourier, 2, start[2], period[2], 0, arena);
    fourier->back_z = new_phases(fourier, 2, 0, axis[2].owned, 0, arena);
    const size_t size =
        (size_t)2 * fourier->waves[2] * period[1] * (axis[0].owned + 2 * mesh->reach);
    fourier->after_z = ARENA_NEW(arena, double, size);
    fourier->after_y = ARENA_NEW(arena, double, size);
    if (arena->status->code != FEP3M_OK)
        return false;
    weigh_back_z(fourier, axis[2].owned);
    return true;
}

static int quadrants_of(const Modes *modes, int mode) {
    const uint8_t *degree = modes->degrees[mode];
    return (degree[0] + degree[1] + degree[2]) % 4;
}

void fourier_forward(const Fourier *fourier, const Grid *moments, double *spectrum) {
    const int *start = fourier->start, *period = fourier->period, *waves = fourier->waves;
    const int row = (int)moments->row, plane = row * period[1];
    for (int mode = 0; mode < fourier->modes->count; mode++) {
        const double *corner = grid_at(moments, mode, start[0], start[1], start[2]);
        blas_multiply(2 * waves[2], plane, period[2],
                      (Matrix){fourier->forward_z, 2 * period[2], false},
                      (Matrix){corner, (int)moments->plane, false}, 0, fourier->after_z, plane);
        for (size_t z = 0; z < (size_t)waves[2]; z++)
            blas_multiply(2 * waves[1], period[0], 2 * period[1],
                          (Matrix){fourier->forward_y, 2 * period[1], false},
                          (Matrix){fourier->after_z + 2 * z * plane, row, false}, 0,
                          fourier->after_y + 2 * z * waves[1] * period[0], period[0]);
        const double *phases = fourier->forward_x[quadrants_of(fourier->modes, mode)];
        blas_multiply(waves[2] * waves[1], 2 * waves[0], 2 * period[0],
                      (Matrix){fourier->after_y, 2 * period[0], false},
                      (Matrix){phases, 2 * period[0], true}, 0,
                      spectrum + (size_t)mode * 2 * waves[0], (int)fourier_line(fourier));
    }
}

void fourier_subtract(const Fourier *fourier, const double *spectrum, const Grid *result) {
    const int *count = result->count, *waves = fourier->waves;
    const int plane = count[0] * count[1];
    for (int mode = 0; mode < fourier->modes->count; mode++) {
        const double *phases = fourier->back_x[quadrants_of(fourier->modes, mode)];
        blas_multiply(
            waves[2] * waves[1], 2 * count[0], 2 * waves[0],
            (Matrix){spectrum + (size_t)mode * 2 * waves[0], (int)fourier_line(fourier), false},
            (Matrix){phases, 2 * count[0], false}, 0, fourier->after_y, 2 * count[0]);
        for (size_t z = 0; z < (size_t)waves[2]; z++)
            blas_multiply(2 * count[1], count[0], 2 * waves[1],
                          (Matrix){fourier->back_y, 2 * count[1], true},
                          (Matrix){fourier->after_y + 2 * z * waves[1] * count[0], count[0], false},
                          0, fourier->after_z + 2 * z * plane, count[0]);
        blas_multiply(count[2], plane, 2 * waves[2], (Matrix){fourier->back_z, 2 * count[2], true},
                      (Matrix){fourier->after_z, plane, false}, 1, grid_at(result, mode, 0, 0, 0),
                      plane);
    }
}
