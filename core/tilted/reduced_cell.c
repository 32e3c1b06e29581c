#include "tilted/reduced_cell.h"

#include "shared/cells.h"
#include "shared/shape.h"

#include <math.h>
#include <string.h>

/* The product of the vectors' lengths must fall to this fraction. */
static const double worthwhile = 0.85;

/* Adds whole multiples of two other vectors, if that makes a vector clearly shorter. */
static bool shorten(double vector[3], double m, const double first[3], double n,
                    const double second[3]) {
    double trial[3];
    for (int a = 0; a < 3; a++)
        trial[a] = vector[a] + m * first[a] + n * second[a];
    if (!(dot_product(trial, trial) < 0.999 * dot_product(vector, vector)))
        return false;
    memcpy(vector, trial, sizeof trial);
    return true;
}

/* The vector of an axis that is not periodic is at right angles to the others, so it takes no part.
 */
static void reduce(double vector[3][3]) {
    for (bool shorter = true; shorter;) {
        shorter = false;
        for (int i = 0; i < 3; i++) {
            const double *u = vector[(i + 1) % 3], *v = vector[(i + 2) % 3];
            shorter |=
                shorten(vector[i], -round(dot_product(vector[i], u) / dot_product(u, u)), u, 0, v);
            shorter |=
                shorten(vector[i], 0, u, -round(dot_product(vector[i], v) / dot_product(v, v)), v);
            for (int signs = 0; signs < 4; signs++)
                shorter |= shorten(vector[i], signs & 1 ? 1 : -1, u, signs & 2 ? 1 : -1, v);
        }
    }
}

static double product_of_lengths(double vector[3][3]) {
    double product = 1;
    for (int i = 0; i < 3; i++)
        product *= sqrt(dot_product(vector[i], vector[i]));
    return product;
}

static void rotate_vector(const Rotation *rotation, const double from[3], double to[3]) {
    for (int a = 0; a < 3; a++)
        to[a] = dot_product(rotation->axis[a], from);
}

/* Gram and Schmidt's steps give the new axes, and the cell vectors in them. */
static void set_axes(Rotation *rotation, double vector[3][3], Domain *domain) {
    for (int i = 0; i < 3; i++) {
        for (int a = 0; a < i; a++) {
            const double along = domain->edge[a][i] = dot_product(rotation->axis[a], vector[i]);
            for (int b = 0; b < 3; b++)
                vector[i][b] -= along * rotation->axis[a][b];
        }
        domain->edge[i][i] = sqrt(dot_product(vector[i], vector[i]));
        for (int b = 0; b < 3; b++)
            rotation->axis[i][b] = vector[i][b] / domain->edge[i][i];
    }
    const Domain before = *domain;
    rotate_vector(rotation, before.origin, domain->origin);
}

void reduce_cell(Rotation *rotation, Domain *domain) {
    double vector[3][3];
    for (int i = 0; i < 3; i++)
        for (int a = 0; a < 3; a++)
            vector[i][a] = domain->edge[a][i];
    const double before = product_of_lengths(vector);
    reduce(vector);
    rotation->rotated = product_of_lengths(vector) < worthwhile * before;
    if (rotation->rotated)
        set_axes(rotation, vector, domain);
}

fep3m_code rotate_charges(Rotation *rotation, fep3m_charges *charges, Arena *arena) {
    const int64_t count = charges->count + charges->copy_count;
    if (!rotation->rotated)
        return FEP3M_OK;
    if (!ARENA_RESERVE(arena, rotation->position, 3 * count))
        return arena->status->code;
    for (int64_t i = 0; i < count; i++)
        rotate_vector(rotation, charges->position + 3 * i, rotation->position + 3 * i);
    charges->position = rotation->position;
    return FEP3M_OK;
}

static void vector_back(const Rotation *rotation, double vector[3]) {
    const double x = vector[0], y = vector[1], z = vector[2];
    for (int a = 0; a < 3; a++)
        vector[a] = x * rotation->axis[0][a] + y * rotation->axis[1][a] + z * rotation->axis[2][a];
}

static void tensor_back(const Rotation *rotation, double tensor[6]) {
    double full[3][3];
    for (int k = 0; k < 6; k++)
        full[tensor_row[k]][tensor_column[k]] = full[tensor_column[k]][tensor_row[k]] = tensor[k];
    for (int a = 0; a < 3; a++)
        vector_back(rotation, full[a]);
    for (int k = 0; k < 6; k++) {
        tensor[k] = 0;
        for (int a = 0; a < 3; a++)
            tensor[k] += rotation->axis[a][tensor_row[k]] * full[a][tensor_column[k]];
    }
}

void rotate_back(const Rotation *rotation, double *sums, int64_t count, int width,
                 double virial[6]) {
    if (!rotation->rotated)
        return;
    for (int64_t i = 0; i < count; i++, sums += width) {
        vector_back(rotation, sums + SUM_FIELD);
        if (width == SUM_COUNT)
            tensor_back(rotation, sums + SUM_STRESS);
    }
    tensor_back(rotation, virial);
}
