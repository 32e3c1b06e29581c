/* Multiplies a spectrum by a slab of a table. */
#ifndef FEP3M_TILTED_PRODUCT_H
#define FEP3M_TILTED_PRODUCT_H

#include "shared/isa.h"
#include "tables/tilted/blocks.h"
#include "tables/tilted/fourier.h"

typedef struct {
    const Fourier *fourier;
    const Terms *terms;
    double *factor[3]; /* f of tables/tilted/blocks.h: [term][wave] */
    /* A slab summed over jz, and over jy too, for the waves in hand. */
    double *over_z, *over_y;
    double *source, *target; /* spectra */
} Product;

/* Adds to the target, for the entries that the slab leaves out by symmetry too. */
typedef void ProductKernel(const Product *product, const Slab *slab);
ISA_DECLARE(ProductKernel, slab_product);

#endif
