/* The middle of the solve: within each wave, from modes to aliases, where the kernel is diagonal,
 * and back. */
#ifndef FEP3M_TILTED_ALIASES_H
#define FEP3M_TILTED_ALIASES_H

#include "shared/layers.h"
#include "shared/modes.h"
#include "tilted/multiplier.h"
#include "tilted/ring.h"

typedef struct {
    const Modes *modes;
    const Ring *ring; /* of the three axes */
    const Multiplier *multiplier;
    bool strained; /* whether to make the forms of all strain responses too */
    const Layers *load, *result;
} AliasPass;

/* For these rows of waves along x. Adds to the forms, without the waves' weight. */
typedef void AliasKernel(const AliasPass *pass, Portion rows, double form[TENSOR_FORMS]);
REAL_DECLARE(AliasKernel, alias_rows);

#endif
