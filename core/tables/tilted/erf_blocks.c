#include "tables/tilted/erf_blocks.h"

#include "shared/blas.h"
#include "shared/coulomb.h"
#include "tilted/kernel.h"

#include <math.h>
#include <string.h>

/* The longest edge over the narrowest width. The samples grow as its square. */
static const double most_aspect = 16;

static int parity_of(int out, int term, int in) {
    return (out + in + term_is_sine(term)) % 2;
}

static void number_rows(Sampling *axis, int order) {
    for (int out = 0; out <= order; out++) {
        for (int term = 0; term < axis->terms.count; term++)
            for (int in = 0; in <= order; in++)
                axis->row[out][term][in] = axis->rows[parity_of(out, term, in)]++;
        for (int parity = 0; parity < 2; parity++)
            axis->rows_below[parity][out + 1] = axis->rows[parity];
    }
}

void erf_blocks_init(ErfBlocks *erf_blocks, const TableSpec *spec, const Terms terms[3]) {
    *erf_blocks = (ErfBlocks){.spec = spec};
    for (int d = 0; d < 3; d++) {
        erf_blocks->axis[d].terms = terms[d];
        number_rows(&erf_blocks->axis[d], spec->modes->order);
    }
}

/* The even and the odd Lagrange polynomials of the points, by the barycentric formula. */
static void interpolate(const Sampling *axis, double span, double gap, double *const value[2]) {
    double total = 0;
    for (int k = 0; k < axis->points; k++) {
        const double point = axis->gap[k];
        const double weight = (k % 2 ? -1 : 1) * sqrt(span * span - point * point) /
                              ((gap - point) * (gap + point) + 1e-200);
        value[0][k] = weight * point;
        value[1][k] = weight * gap;
        total += value[0][k];
    }
    for (int k = 0; k < axis->points; k++) {
        value[0][k] /= total;
        value[1][k] /= total;
    }
}

/* Adds the part of one pair of nodes to the rows of one term. Of the phase i^(sine + in - out),
 * the real part goes here, and the i of an odd row goes with the samples. */
static void add_nodes(const ErfBlocks *erf_blocks, const Sampling *axis, int term, int target,
                      int source, double *const value[2]) {
    const Basis *basis = &erf_blocks->spec->heat->basis;
    int sign;
    const int folded = term_folded(axis->terms, term, &sign);
    for (int out = 0; out <= basis->order && sign != 0; out++)
        for (int in = 0; in <= basis->order; in++) {
            const int parity = parity_of(out, term, in);
            const int quadrants = term_is_sine(term) + in - out - parity;
            const double factor = (term ? 2 : 1) * (quadrants % 4 ? -sign : sign) *
                                  basis->legendre[out][target] * basis->legendre[in][source];
            double *weight = axis->weight[parity] + axis->row[out][folded][in] * axis->points;
            for (int k = 0; k < axis->points; k++)
                weight[k] += factor * value[parity][k];
        }
}

static bool place_points(ErfBlocks *erf_blocks, Sampling *axis, int points) {
    Arena *arena = erf_blocks->spec->arena;
    const Basis *basis = &erf_blocks->spec->heat->basis;
    const int reach = erf_blocks->spec->mesh->reach;
    if (!ARENA_RESERVE(arena, axis->gap, 3 * points))
        return false;
    for (int parity = 0; parity < 2; parity++) {
        const size_t size = (size_t)axis->rows[parity] * points;
        if (!ARENA_RESERVE(arena, axis->weight[parity], size))
            return false;
        memset(axis->weight[parity], 0, size * sizeof(double));
    }
    axis->points = points;
    for (int k = 0; k < points; k++)
        axis->gap[k] = (reach + 1) * cos(M_PI_2 * (k + 0.5) / points);
    double *const value[2] = {axis->gap + points, axis->gap + 2 * points};
    for (int term = 0; term <= 2 * reach; term++)
        for (int target = 0; target <= basis->order; target++)
            for (int source = 0; source <= basis->order; source++) {
                const double gap = term_offset(term) + basis->node[source] - basis->node[target];
                interpolate(axis, reach + 1, gap, value);
                add_nodes(erf_blocks, axis, term, target, source, value);
            }
    return true;
}

fep3m_code erf_blocks_shape(ErfBlocks *erf_blocks, const Shape *shape) {
    const TableSpec *spec = erf_blocks->spec;
    Arena *arena = spec->arena;
    const int reach = spec->mesh->reach;
    erf_blocks->shape = *shape;
    if (erf_blocks->start_time > 0)
        return FEP3M_OK;
    double narrowest = INFINITY, longest = 0;
    for (int d = 0; d < 3; d++) {
        narrowest = fmin(narrowest, shape_width(shape, d));
        longest = fmax(longest, edge_length(shape, d));
    }
    if (!(longest <= most_aspect * narrowest))
        return FAIL(arena->status, FEP3M_ERROR_ACCURACY,
                    "the tilted elements are %.3g times as long as they are wide, too much for the "
                    "tables: use a mesh whose elements are closer to cubes",
                    longest / narrowest);
    erf_blocks->start_time = pow(reach * narrowest, 2) / (4 * log(0.3 / spec->tolerance));
    /* Sampling can be coarser than the solver's waves, whose errors add up in step at a gap of 0.
     */
    const double wave_number = highest_wave_number(erf_blocks->start_time, 30 * spec->tolerance);
    for (int d = 0; d < 3; d++) {
        const int points = 1 + (int)ceil(0.5 * (reach + 1) * wave_number * edge_length(shape, d));
        if (!place_points(erf_blocks, &erf_blocks->axis[d], points))
            return arena->status->code;
    }
    const size_t plane = (size_t)2 * erf_blocks->axis[1].points * erf_blocks->axis[2].points;
    const size_t rows =
        (size_t)(2 * reach + 1) * (spec->modes->order + 2) * (spec->modes->order + 2) / 2;
    ARENA_RESERVE(arena, erf_blocks->sample, 2 * plane * erf_blocks->axis[0].points);
    ARENA_RESERVE(arena, erf_blocks->over_x,
                  plane * (2 * reach + 1) * (spec->modes->order + 2) / 2);
    ARENA_RESERVE(arena, erf_blocks->over_y, rows * erf_blocks->axis[2].points);
    ARENA_RESERVE(arena, erf_blocks->over_z, rows * rows);
    return arena->status->code;
}

/* A strain response is -r_a d/dr_b of the potential's kernel. */
static double kernel_at(const ErfBlocks *erf_blocks, Response response, double x, double y,
                        double z) {
    const double(*edge)[3] = erf_blocks->shape.edge;
    const double r[3] = {edge[0][0] * x + edge[0][1] * y + edge[0][2] * z,
                         edge[1][1] * y + edge[1][2] * z, edge[2][2] * z};
    const PairTerm term = coulomb_term(coulomb_from_time(erf_blocks->start_time),
                                       r[0] * r[0] + r[1] * r[1] + r[2] * r[2]);
    const Strain strain = strain_of(response);
    return (response == RESPONSE_POTENTIAL ? term.potential
                                           : r[strain.a] * r[strain.b] * term.radial) /
           (4 * M_PI);
}

/* Parts that are odd along two axes take the i of each. */
void erf_blocks_sample(const ErfBlocks *erf_blocks, Response response) {
    const Sampling *axis = erf_blocks->axis;
    const size_t odd_y = (size_t)axis[1].points * axis[2].points;
    const size_t odd_x = 2 * odd_y * axis[0].points;
    for (int i = 0; i < axis[0].points; i++) {
        double *sample = erf_blocks->sample + 2 * odd_y * i;
        for (int j = 0; j < axis[1].points; j++)
            for (int k = 0; k < axis[2].points; k++, sample++) {
                const double x = axis[0].gap[i], y = axis[1].gap[j], z = axis[2].gap[k];
                const double plain = kernel_at(erf_blocks, response, x, y, z);
                const double flip_x = kernel_at(erf_blocks, response, -x, y, z);
                const double flip_y = kernel_at(erf_blocks, response, x, -y, z);
                const double flip_z = kernel_at(erf_blocks, response, x, y, -z);
                sample[0] = 0.25 * (plain + flip_x + flip_y + flip_z);
                sample[odd_y] = -0.25 * (plain + flip_x - flip_y - flip_z);
                sample[odd_x] = -0.25 * (plain - flip_x + flip_y - flip_z);
                sample[odd_x + odd_y] = -0.25 * (plain - flip_x - flip_y + flip_z);
            }
    }
}

/* The entries of a slab that share a term and a degree along x, and parities along y and z. */
typedef struct {
    const Slab *slab;
    int term, in;
    int parity_y, parity_z;
} Part;

/* Copies one row of `over_z` to the modes that have these degrees along y. */
static void scatter_row(const ErfBlocks *erf_blocks, const Part *part, int out, int term, int in) {
    const Modes *modes = erf_blocks->spec->modes;
    const Slab *slab = part->slab;
    const Sampling *y = &erf_blocks->axis[1], *z = &erf_blocks->axis[2];
    const size_t step = erf_blocks->axis[0].terms.count;
    const int outs = modes_along(modes, slab->degree + out),
              ins = modes_along(modes, part->in + in);
    const double *from =
        erf_blocks->over_z + (size_t)y->row[out][term][in] * z->rows[part->parity_z];
    const size_t row = modes->first[slab->degree][out] - slab->first;
    double *corner = slab->value + term * slab->stride +
                     (row * slab->columns + modes->first[part->in][in] - slab->first) * step +
                     part->term;
    for (int term_z = 0; term_z < z->terms.count; term_z++)
        for (int out_z = 0; out_z < outs; out_z++) {
            double *to =
                corner + slab->stride * y->terms.count * term_z + step * slab->columns * out_z;
            const int first = parity_of(out_z, term_z, part->parity_z);
            const double *value = from + z->row[out_z][term_z][first];
            for (int in_z = first; in_z < ins; in_z += 2)
                to[in_z * step] = *value++;
        }
}

static void fill_part(const ErfBlocks *erf_blocks, const Part *part, const double *samples) {
    const Modes *modes = erf_blocks->spec->modes;
    const Sampling *y = &erf_blocks->axis[1], *z = &erf_blocks->axis[2];
    const int outs = modes_along(modes, part->slab->degree);
    const int rows = y->rows_below[part->parity_y][outs];
    blas_multiply(rows, z->points, y->points, (Matrix){y->weight[part->parity_y], y->points, false},
                  (Matrix){samples, z->points, false}, 0, erf_blocks->over_y, z->points);
    blas_multiply(rows, z->rows_below[part->parity_z][outs], z->points,
                  (Matrix){erf_blocks->over_y, z->points, false},
                  (Matrix){z->weight[part->parity_z], z->points, true}, 0, erf_blocks->over_z,
                  z->rows[part->parity_z]);
    for (int term = 0; term < y->terms.count; term++)
        for (int out = 0; out < outs; out++)
            for (int in = parity_of(out, term, part->parity_y); in < modes_along(modes, part->in);
                 in += 2)
                scatter_row(erf_blocks, part, out, term, in);
}

void erf_blocks_fill(const ErfBlocks *erf_blocks, const Slab *slab) {
    const Modes *modes = erf_blocks->spec->modes;
    const Sampling *x = &erf_blocks->axis[0];

    const int plane = erf_blocks->axis[1].points * erf_blocks->axis[2].points;
    memset(slab->value, 0, slab->size * sizeof(double));
    for (int parity = 0; parity < 2; parity++) {
        const int first = x->rows_below[parity][slab->degree];
        blas_multiply(
            x->rows_below[parity][slab->degree + 1] - first, 2 * plane, x->points,
            (Matrix){x->weight[parity] + first * x->points, x->points, false},
            (Matrix){erf_blocks->sample + (size_t)parity * x->points * 2 * plane, 2 * plane, false},
            0, erf_blocks->over_x, 2 * plane);
        const double *samples = erf_blocks->over_x;
        for (int term = 0; term < x->terms.count; term++)
            for (int in = parity_of(slab->degree, term, parity); in <= modes->order; in += 2)
                for (int parity_y = 0; parity_y < 2; parity_y++, samples += plane)
                    if (in >= slab->degree)
                        fill_part(erf_blocks, &(Part){slab, term, in, parity_y, parity ^ parity_y},
                                  samples);
    }
}
