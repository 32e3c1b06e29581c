/* The middle of the direct solve: applies G - T within each wave. */
#ifndef FEP3M_SPECTRUM_H
#define FEP3M_SPECTRUM_H

#include "shared/isa.h"
#include "shared/modes.h"
#include "shared/response.h"
#include "solve/direct/coefficients.h"

/* The eigenfunction with lambda = lambda_x + lambda_y + lambda_z is multiplied by
 *     gain / lambda (plain + 2 (start_time + 1 / lambda) (shear - strain . lambda_axes)),
 * or by zero if lambda is zero. */
typedef struct {
    double start_time;
    double plain, shear, strain[3];
    double cutoff; /* bands whose lambda along y and z alone exceeds this are left out */
} Multiplier;

/* One row of waves along x. */
typedef struct {
    const Modes *modes;
    const WaveCoefficients *coefficients;
    const Multiplier *multiplier;
    int y, z;
    bool strained; /* whether to make the forms of the diagonal responses too */
    /* For each form, added to the multiplier of each wave's lowest band, unless null. */
    const double *extra[FORMS];
    const void *load;
    void *result;     /* may be the load */
    ptrdiff_t stride; /* between modes, in both */
} SpectrumRow;

typedef void SpectrumKernel(const SpectrumRow *row, double form[FORMS]);
REAL_DECLARE(SpectrumKernel, spectrum_row);

#endif
