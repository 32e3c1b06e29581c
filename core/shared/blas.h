/* Dense products, through whichever BLAS the library is linked with. */
#ifndef FEP3M_BLAS_H
#define FEP3M_BLAS_H

#include <stdbool.h>

/* A row-major matrix, or its transpose. */
typedef struct {
    const double *value;
    int stride;
    bool transposed;
} Matrix;

/* product (rows x columns, row-major) = left right + keep product */
void blas_multiply(int rows, int columns, int inner, Matrix left, Matrix right, double keep,
                   double *product, int product_stride);

/* OpenBLAS would start a thread on every core, in every rank. This sets its thread count, and
 * returns the one to put back afterwards; with another BLAS it does nothing. */
int blas_swap_threads(int threads);

#endif
