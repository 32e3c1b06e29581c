/* A one-dimensional operator between the Legendre modes of nearby elements. */
#ifndef FEP3M_STENCIL_H
#define FEP3M_STENCIL_H

#include "shared/basis.h"
#include "shared/mesh.h"

/* block[d][out][in] takes the element d places on to this one. The operator is symmetric under
 * reflection, so the block for -d is that for d times (-1)^(out + in). */
typedef struct {
    int reach;
    double block[MAX_REACH + 2][MAX_NODES][MAX_NODES];
} Stencil;

/* A tensor product of stencils along x, y and z. */
typedef struct {
    Stencil stencil[3];
    int order; /* the highest degree along an axis that is applied */
} SeparableTerm;

enum { MAX_TERMS = 48 };

/* An entry at any offset. */
static inline double stencil_entry(const Stencil *stencil, int offset, int out, int in) {
    const int d = offset < 0 ? -offset : offset;
    if (d > stencil->reach)
        return 0;
    return offset < 0 && (out + in) % 2 ? -stencil->block[d][out][in] : stencil->block[d][out][in];
}

void stencil_scale(Stencil *stencil, int order, double factor);
void stencil_transpose(Stencil *stencil, int order);

/* `left` after `right`, out to `reach`. */
void stencil_product(const Stencil *left, const Stencil *right, int order, int reach,
                     Stencil *product);

#endif
