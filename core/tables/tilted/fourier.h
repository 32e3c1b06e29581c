/* A Fourier transform of a rank's own block and its halo, which needs no communication. */
#ifndef FEP3M_TILTED_FOURIER_H
#define FEP3M_TILTED_FOURIER_H

#include "shared/grid.h"
#include "shared/modes.h"

/* A spectrum is [wave along z][wave along y][mode][real, imaginary][wave along x]. The mode of
 * total degree g is multiplied by the phase i^-g. */
typedef struct {
    const Modes *modes;
    int period[3]; /* wave h has theta = 2 pi h / period */
    int start[3];  /* the first element that is read */
    int waves[3];  /* padded to whole vectors along x; only half the period along z */
    double *forward_x[4], *back_x[4]; /* by total degree, modulo 4 */
    double *forward_y, *back_y, *forward_z, *back_z;
    double *after_z, *after_y;
} Fourier;

/* Sets the sizes, but gives no storage. */
Fourier fourier_layout(const Mesh *mesh, const Modes *modes);
bool fourier_allocate(Fourier *fourier, const Mesh *mesh, Arena *arena);

/* The doubles of a spectrum for one wave along y and z. */
static inline size_t fourier_line(const Fourier *fourier) {
    return (size_t)fourier->modes->count * 2 * fourier->waves[0];
}

static inline size_t fourier_size(const Fourier *fourier) {
    return fourier_line(fourier) * fourier->waves[1] * fourier->waves[2];
}

/* `moments` has a halo of the reach, and `result` has none. */
void fourier_forward(const Fourier *fourier, const Grid *moments, double *spectrum);
void fourier_subtract(const Fourier *fourier, const double *spectrum, const Grid *result);

#endif
