/* The middle of the direct solve: within each wave, from modes to bands, where the operator is
 * diagonal, and back. */
#ifndef FEP3M_SPECTRUM_H
#define FEP3M_SPECTRUM_H

#include "shared/isa.h"
#include "shared/modes.h"
#include "solve/direct/waves.h"

/* The eigenfunction with lambda = lambda_x + lambda_y + lambda_z is multiplied by
 *     gain / lambda (plain + 2 (start_time + 1 / lambda) (shear - strain . lambda_axes)),
 * or by zero if lambda is zero. */
typedef struct {
    double start_time;
    double plain, shear, strain[2];
    double cutoff; /* bands whose lambda along y and z alone exceeds this are left out */
} Multiplier;

/* One row of waves along x. */
typedef struct {
    const Modes *modes;
    const Waves *waves; /* of the three axes */
    const Multiplier *multiplier;
    int y, z;
    const double *extra; /* added to the multiplier of the lowest band of each wave of the row */
    const double *load;
    double *result;
    ptrdiff_t stride; /* between modes, in both */
} SpectrumRow;

typedef void SpectrumKernel(const SpectrumRow *row);
ISA_DECLARE(SpectrumKernel, spectrum_row);

#endif
