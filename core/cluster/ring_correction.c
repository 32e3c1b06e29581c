#include "cluster/ring_correction.h"

#include "shared/blas.h"

#include <gsl/gsl_sf_legendre.h>
#include <string.h>

static double *new_expansion(const MeshAxis *axis, int order, int degrees, Arena *arena) {
    const int points = (order + degrees) / 2 + 1;
    double node[points], weight[points], local[MAX_NODES], whole[degrees];
    double *expansion = ARENA_NEW(arena, double, (size_t)(order + 1) * axis->owned * degrees);
    gauss_legendre(points, node, weight);
    for (int element = 0; element < axis->owned && expansion; element++)
        for (int i = 0; i < points; i++) {
            gsl_sf_legendre_Pl_array(order, 2 * node[i] - 1, local);
            gsl_sf_legendre_Pl_array(
                degrees - 1, 2 * (axis->first + element + node[i]) / axis->count - 1, whole);
            for (int a = 0; a <= order; a++) {
                double *to = expansion + ((size_t)a * axis->owned + element) * degrees;
                for (int p = a; p < degrees; p++)
                    to[p] += (2 * a + 1) * weight[i] * local[a] * whole[p];
            }
        }
    return expansion;
}

bool ring_correction_init(RingCorrection *correction, const Mesh *mesh, const Modes *modes, int gap,
                          double tolerance, Arena *arena) {
    const MeshAxis *axis = mesh->axis;
    *correction = (RingCorrection){mesh, .modes = modes};
    if (!image_sum_init(&correction->sum, (int[]){axis[0].count, axis[1].count, axis[2].count}, gap,
                        tolerance, arena))
        return false;
    const int *degrees = correction->sum.degrees;
    const size_t nodes = modes->order + 1, planes = axis[2].owned;
    for (int d = 0; d < 3; d++)
        correction->expansion[d] = new_expansion(&axis[d], modes->order, degrees[d], arena);
    correction->moments = ARENA_NEW(arena, double, image_tensor_size(degrees));
    correction->response = ARENA_NEW(arena, double, image_tensor_size(degrees));
    correction->rows = ARENA_NEW(arena, double, nodes *mesh_owned(mesh));
    correction->over_x = ARENA_NEW(arena, double, nodes *axis[1].owned *planes *degrees[0]);
    correction->over_y = ARENA_NEW(arena, double, planes *degrees[1] * degrees[0]);
    return arena->status->code == FEP3M_OK;
}

static inline void move_row(void *layer, bool single, bool back, int length, double *row) {
    for (int x = 0; x < length; x++) {
        if (back)
            real_put(layer, single, x, real_get(layer, single, x) + row[x]);
        else
            row[x] = real_get(layer, single, x);
    }
}

/* Between the modes with the degrees b and c, and `rows`, which is [y][z][a][x]. */
static void move_rows(const RingCorrection *self, const Layers *layers, int b, int c, bool back) {
    const MeshAxis *axis = self->mesh->axis;
    const int length = axis[0].owned, count = modes_along(self->modes, b + c);
    for (int a = 0; a < count; a++)
        for (int z = 0; z < axis[2].owned; z++)
            for (int y = 0; y < axis[1].owned; y++) {
                void *layer = layers_row(layers, self->modes->first[a][b] + c, y, z);
                double *row = self->rows + (((size_t)y * axis[2].owned + z) * count + a) * length;
                if (layers->single && back)
                    move_row(layer, true, true, length, row);
                else if (layers->single)
                    move_row(layer, true, false, length, row);
                else
                    move_row(layer, false, back, length, row);
            }
}

/* to = matrix' from, or going back, from = matrix to. The matrix has `rows` rows and `degrees`
 * columns; the other two have `columns`. */
static void contract(const double *matrix, int rows, int degrees, int columns, double *from,
                     double *to, double keep, bool back) {
    if (back)
        blas_multiply(rows, columns, degrees, (Matrix){matrix, degrees, false},
                      (Matrix){to, columns, false}, 0, from, columns);
    else
        blas_multiply(degrees, columns, rows, (Matrix){matrix, degrees, true},
                      (Matrix){from, columns, false}, keep, to, columns);
}

/* `over_x` is [b][y][z][degree along x]. */
static void along_x(const RingCorrection *self, const Layers *layers, int c, bool back) {
    const MeshAxis *axis = self->mesh->axis;
    const int degrees = self->sum.degrees[0], rows = axis[1].owned * axis[2].owned;
    for (int b = 0; b < modes_along(self->modes, c); b++) {
        const int inner = modes_along(self->modes, b + c) * axis[0].owned;
        const Matrix expansion = {self->expansion[0], degrees, back};
        double *over_x = self->over_x + (size_t)b * rows * degrees;
        if (back)
            blas_multiply(rows, inner, degrees, (Matrix){over_x, degrees, false}, expansion, 0,
                          self->rows, inner);
        move_rows(self, layers, b, c, back);
        if (!back)
            blas_multiply(rows, degrees, inner, (Matrix){self->rows, inner, false}, expansion, 0,
                          over_x, degrees);
    }
}

/* `over_y` is [degree along y][z][degree along x]. */
static void along_y(const RingCorrection *self, int c, bool back) {
    const MeshAxis *axis = self->mesh->axis;
    const int *degrees = self->sum.degrees;
    contract(self->expansion[1], modes_along(self->modes, c) * axis[1].owned, degrees[1],
             axis[2].owned * degrees[0], self->over_x, self->over_y, 0, back);
}

static void along_z(const RingCorrection *self, int c, double *tensor, bool back) {
    const int *degrees = self->sum.degrees, planes = self->mesh->axis[2].owned;
    for (size_t y = 0; y < (size_t)degrees[1]; y++)
        contract(self->expansion[2] + (size_t)c * planes * degrees[2], planes, degrees[2],
                 degrees[0], self->over_y + y * planes * degrees[0],
                 tensor + y * degrees[2] * degrees[0], 1, back);
}

void ring_correction_load(const RingCorrection *correction, const Layers *moments) {
    const size_t size = image_tensor_size(correction->sum.degrees);
    memset(correction->moments, 0, size * sizeof(double));
    for (int c = 0; c <= correction->modes->order && !correction->mesh->idle; c++) {
        along_x(correction, moments, c, false);
        along_y(correction, c, false);
        along_z(correction, c, correction->moments, false);
    }
    MPI_Allreduce(MPI_IN_PLACE, correction->moments, (int)size, MPI_DOUBLE, MPI_SUM,
                  correction->mesh->comm);
}

/* The first rank, which is never idle, has all of each form. */
void ring_correction_respond(const RingCorrection *correction, Response response, int forms,
                             const Layers *polynomials, double *form) {
    const Mesh *mesh = correction->mesh;
    if (mesh->idle)
        return;
    for (int k = mesh->rank == 0 ? forms - 1 : 0; k >= 0; k--) {
        image_sum_apply(&correction->sum, k ? (Response)k : response, correction->moments,
                        correction->response);
        for (size_t i = 0; i < image_tensor_size(correction->sum.degrees) && mesh->rank == 0; i++)
            form[k] += correction->moments[i] * correction->response[i];
    }
    for (int c = 0; c <= correction->modes->order; c++) {
        along_z(correction, c, correction->response, true);
        along_y(correction, c, true);
        along_x(correction, polynomials, c, true);
    }
}
