/* Small dense products. BLAS reaches under half this speed at such sizes, and the order of its sums
 * depends on them, which would make single precision round differently on each rank count. */
#ifndef FEP3M_MULTIPLY_H
#define FEP3M_MULTIPLY_H

#include "shared/isa.h"

#include <stddef.h>

/* product[i][j] = the sum over k of left[i][k] right[k][j]. Rows are written in whole vectors. */
typedef struct {
    int rows, inner, columns;
    const void *left, *right;
    void *product;
    ptrdiff_t left_row, left_step, right_row, product_row;
} Multiplication;

typedef void MultiplyKernel(const Multiplication *multiplication);
REAL_DECLARE(MultiplyKernel, multiply);

#endif
