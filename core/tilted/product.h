/* Applies a panel of a table to plane waves. */
#ifndef FEP3M_TILTED_PRODUCT_H
#define FEP3M_TILTED_PRODUCT_H

#include "shared/isa.h"
#include "shared/layers.h"
#include "tilted/ring.h"

typedef struct {
    const Ring *ring; /* of the three axes */
    const Terms *terms;
    const Panel *panel;
    const Layers *load, *result;
    void *scratch;
    /* Unless null, laid out as the panel, and set to the derivative of the form by each entry. */
    void *correlation;
} Product;

/* How many numbers the scratch needs, for rows of waves of this padded length. */
static inline size_t product_scratch(const Panel *largest, const Terms terms[3], size_t row) {
    return (2 * terms[1].count + 1) * largest->stride +
           (2 * (size_t)largest->rows * terms[0].count + 2 * largest->width + terms[0].count) * row;
}

/* Subtracts from the result in these planes of waves along z, for the entries that the panel leaves
 * out by symmetry too. Returns the form of what it has subtracted, without the waves' weight. */
typedef double ProductKernel(const Product *product, Portion planes);
REAL_DECLARE(ProductKernel, panel_product);

#endif
