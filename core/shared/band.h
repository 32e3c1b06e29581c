/* A one-dimensional operator between the Legendre modes of nearby elements. */
#ifndef FEP3M_BAND_H
#define FEP3M_BAND_H

#include "shared/basis.h"
#include "shared/mesh.h"

/* block[d][out][in] takes the element d places on to this one. The operator is symmetric under
 * reflection, so the block for -d is that for d times (-1)^(out + in). */
typedef struct {
    int reach;
    double block[MAX_REACH + 2][MAX_NODES][MAX_NODES];
} Band;

/* A tensor product of bands along x, y and z. */
typedef struct {
    Band band[3];
    int order; /* the highest degree along an axis that is applied */
} Term;

enum { MAX_TERMS = 48 };

/* An entry at any offset. */
static inline double band_entry(const Band *band, int offset, int out, int in) {
    const int d = offset < 0 ? -offset : offset;
    if (d > band->reach)
        return 0;
    return offset < 0 && (out + in) % 2 ? -band->block[d][out][in] : band->block[d][out][in];
}

void band_scale(Band *band, int order, double factor);
void band_transpose(Band *band, int order);

/* `left` after `right`, out to `reach`. */
void band_product(const Band *left, const Band *right, int order, int reach, Band *product);

#endif
