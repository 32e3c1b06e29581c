#include "shared/blas.h"

#ifdef _OPENMP
#include <omp.h>
#endif

/* The Fortran name: GSL brings a slow library of its own that would answer to cblas_dgemm. */
void dgemm_(const char *a_transposed, const char *b_transposed, const int *m, const int *n,
            const int *k, const double *alpha, const double *a, const int *a_stride,
            const double *b, const int *b_stride, const double *beta, double *c,
            const int *c_stride);
__attribute__((weak)) int openblas_get_parallel(void);
__attribute__((weak)) int openblas_get_num_threads(void);
__attribute__((weak)) void openblas_set_num_threads(int threads);

void blas_multiply(int rows, int columns, int inner, Matrix left, Matrix right, double keep,
                   double *product, int product_stride) {
    const double one = 1;
    dgemm_(right.transposed ? "T" : "N", left.transposed ? "T" : "N", &columns, &rows, &inner, &one,
           right.value, &right.stride, left.value, &left.stride, &keep, product, &product_stride);
}

/* Such a build of OpenBLAS follows OpenMP's thread count. Its own setter overwrites that count, on
 * which the host relies, with one that it merely remembers. */
static int swap_openmp_threads(int threads) {
#ifdef _OPENMP
    const int before = omp_get_max_threads();
    omp_set_num_threads(threads);
    return before;
#else
    return threads;
#endif
}

int blas_swap_threads(int threads) {
    enum { OPENBLAS_OPENMP = 2 };
    if (!openblas_get_parallel || !openblas_get_num_threads || !openblas_set_num_threads)
        return threads;
    if (openblas_get_parallel() == OPENBLAS_OPENMP)
        return swap_openmp_threads(threads);
    const int before = openblas_get_num_threads();
    if (before != threads)
        openblas_set_num_threads(threads);
    return before;
}
