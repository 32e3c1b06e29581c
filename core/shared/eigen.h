/* Symmetric eigenproblems, without GSL's allocators, which abort the process when they fail. */
#ifndef FEP3M_SHARED_EIGEN_H
#define FEP3M_SHARED_EIGEN_H

#include <gsl/gsl_eigen.h>

/* Gives the eigenvalues in rising order, and the vectors as columns. `matrix` is spoiled, and
 * `scratch` holds 4 n numbers. */
static inline void eigen_symmetric(size_t n, double *matrix, double *value, double *vector,
                                   double *scratch) {
    gsl_eigen_symmv_workspace work = {
        .size = n, .d = scratch, .sd = scratch + n, .gc = scratch + 2 * n, .gs = scratch + 3 * n};
    gsl_matrix_view given = gsl_matrix_view_array(matrix, n, n);
    gsl_matrix_view vectors = gsl_matrix_view_array(vector, n, n);
    gsl_vector_view values = gsl_vector_view_array(value, n);
    gsl_eigen_symmv(&given.matrix, &values.vector, &vectors.matrix, &work);
    gsl_eigen_symmv_sort(&values.vector, &vectors.matrix, GSL_EIGEN_SORT_VAL_ASC);
}

#endif
