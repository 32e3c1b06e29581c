#include "solve/iterative/loads.h"

#include <string.h>

fep3m_code loads_create(Loads *loads, const NodeGrid *grid, const Modes *modes) {
    *loads = (Loads){.grid = grid, .modes = modes};
    const int degrees = modes->order + 1;
    for (int d = 0; d < 3; d++) {
        const Line *line = &grid->line[d];
        const int nodes = line->basis.order + 1, elements = line->axis.owned;
        Banded *banded = &loads->tensor.banded[d];
        TRY(banded_create(banded, grid, d, elements * degrees, elements));
        for (int e = 0; e < elements; e++) {
            const int first = (line->axis.first + e) * line->basis.order;
            double *matrix = banded_append(banded, grid, d, (Range){e * degrees, (e + 1) * degrees},
                                           (Range){first, first + nodes});
            if (!matrix)
                return FEP3M_ERROR_MEMORY;
            for (int i = 0; i < nodes; i++)
                for (int a = 0; a < degrees && !line_grounded(line, first + i); a++)
                    matrix[a * nodes + i] = line->basis.legendre[a][i];
        }
    }
    return tensor_reserve(&loads->tensor, grid);
}

/* One of `moments` and `result` is null. */
typedef struct {
    const Loads *loads;
    const double *moments;
    double *result;
    double *squares;
} Copy;

/* Copies the mode (a, b, c) of one layer of elements. */
static void copy_mode(const Copy *copy, int a, int b, int c, int layer, double *plane) {
    const Modes *modes = copy->loads->modes;
    const Mesh *mesh = copy->loads->grid->workspace->mesh;
    const int nx = mesh->axis[0].owned, ny = mesh->axis[1].owned, degrees = modes->order + 1;
    const size_t pitch = copy->loads->tensor.banded[1].rows, step = degrees * pitch;
    size_t at = (modes->first[a][b] + c) * mesh_owned(mesh) + (size_t)layer * nx * ny;
    double squares = 0;
    for (int y = 0; y < ny; y++, at += nx) {
        double *column = plane + a * pitch + y * degrees + b;
        for (int x = 0; x < nx && copy->result; x++)
            copy->result[at + x] = column[x * step];
        for (int x = 0; x < nx && copy->moments; x++) {
            const double moment = copy->moments[at + x];
            column[x * step] = moment;
            squares += moment * moment;
        }
    }
    if (copy->moments) /* the mean square of P_a is 1 / (2 a + 1) */
        *copy->squares += squares * (2 * a + 1) * (2 * b + 1) * (2 * c + 1) / modes->count;
}

static void copy_plane(const void *context, int z, void *plane) {
    const Copy *copy = context;
    const Modes *modes = copy->loads->modes;
    const Banded *banded = copy->loads->tensor.banded;
    const int degrees = modes->order + 1, c = z % degrees;
    if (copy->moments)
        memset(plane, 0, (size_t)banded[0].rows * banded[1].rows * sizeof(double));
    for (int a = 0; a < degrees; a++)
        for (int b = 0; b < modes_along(modes, a + c); b++)
            copy_mode(copy, a, b, c, z / degrees, plane);
}

LoadSize loads_from_moments(const Loads *loads, const double *moments, double *load) {
    const NodeGrid *grid = loads->grid;
    double total[2] = {0};
    const Copy copy = {.loads = loads, .moments = moments, .squares = &total[1]};
    nodes_zero(grid, load);
    tensor_pass(grid, NULL, NULL, copy_plane, &copy, &loads->tensor, load);
    nodes_sum(grid, load);
    for (size_t element = 0; element < mesh_owned(grid->workspace->mesh); element++)
        total[0] += moments[element];
    MPI_Allreduce(MPI_IN_PLACE, total, 2, MPI_DOUBLE, MPI_SUM, grid->workspace->comm);
    return (LoadSize){.net = total[0], .squares = total[1]};
}

void loads_to_modes(const Loads *loads, const double *potential, double constant, double *result) {
    const Copy copy = {.loads = loads, .result = result};
    tensor_pass(loads->grid, &loads->tensor, potential, copy_plane, &copy, NULL, NULL);
    for (size_t element = 0; element < mesh_owned(loads->grid->workspace->mesh); element++)
        result[element] += constant;
}
