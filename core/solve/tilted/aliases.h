/* The middle of the solve: within each wave, from modes to aliases, where the kernel is diagonal,
 * and back. */
#ifndef FEP3M_TILTED_ALIASES_H
#define FEP3M_TILTED_ALIASES_H

#include "shared/isa.h"
#include "shared/modes.h"
#include "solve/tilted/ring.h"
#include "tilted/multiplier.h"

/* One row of waves along x. */
typedef struct {
    const Modes *modes;
    const Ring *ring; /* of the three axes */
    const Multiplier *multiplier;
    int y, z;
    const double *load;
    double *result;
    ptrdiff_t stride; /* between modes, in both */
} AliasRow;

typedef void AliasKernel(const AliasRow *row);
ISA_DECLARE(AliasKernel, alias_row);

#endif
