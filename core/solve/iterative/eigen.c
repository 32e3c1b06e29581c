#include "solve/iterative/eigen.h"

#include "shared/arena.h"
#include "shared/eigen.h"

#include <math.h>

fep3m_code eigen_modes(int nodes, const double *mass, double *matrix, double *value,
                       Status *status) {
    if (nodes == 0)
        return FEP3M_OK;
    const size_t n = nodes;
    Arena arena = {.status = status};
    double *room = ARENA_NEW(&arena, double, (n + 4) * n);
    if (!room)
        return FEP3M_ERROR_MEMORY;

    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            matrix[i * n + j] /= sqrt(mass[i] * mass[j]);
    eigen_symmetric(n, matrix, value, room, room + n * n);
    for (size_t mode = 0; mode < n; mode++)
        for (size_t i = 0; i < n; i++)
            matrix[mode * n + i] = room[i * n + mode] / sqrt(mass[i]);
    arena_release(&arena);
    return FEP3M_OK;
}
