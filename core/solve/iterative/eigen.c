#include "solve/iterative/eigen.h"

#include "shared/arena.h"

#include <gsl/gsl_eigen.h>
#include <math.h>

fep3m_code eigen_modes(int nodes, const double *mass, double *matrix, double *value,
                       Status *status) {
    if (nodes == 0)
        return FEP3M_OK;
    /* GSL's own allocators abort when they fail. */
    const size_t n = nodes;
    Arena arena = {.status = status};
    double *room = ARENA_NEW(&arena, double, (n + 4) * n);
    if (!room)
        return FEP3M_ERROR_MEMORY;
    double *spare = room + n * n;
    gsl_eigen_symmv_workspace work = {
        .size = n, .d = spare, .sd = spare + n, .gc = spare + 2 * n, .gs = spare + 3 * n};

    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            matrix[i * n + j] /= sqrt(mass[i] * mass[j]);
    gsl_matrix_view scaled = gsl_matrix_view_array(matrix, n, n);
    gsl_matrix_view vectors = gsl_matrix_view_array(room, n, n);
    gsl_vector_view values = gsl_vector_view_array(value, n);
    gsl_eigen_symmv(&scaled.matrix, &values.vector, &vectors.matrix, &work);
    gsl_eigen_symmv_sort(&values.vector, &vectors.matrix, GSL_EIGEN_SORT_VAL_ASC);
    for (size_t mode = 0; mode < n; mode++)
        for (size_t i = 0; i < n; i++)
            matrix[mode * n + i] = room[i * n + mode] / sqrt(mass[i]);
    arena_release(&arena);
    return FEP3M_OK;
}
