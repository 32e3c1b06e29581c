#include "tilted/erf_blocks.h"

#include "shared/blas.h"
#include "shared/layers.h"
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
    *erf_blocks = (ErfBlocks){.spec = spec, .terms = terms};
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

/* Adds the part of one pair of nodes to the rows of one term. Of the phase i^(sine + odd in - odd
 * out), the real part goes here, and the i of an odd row goes with the samples. */
static void add_nodes(const ErfBlocks *erf_blocks, const Sampling *axis, int term, int target,
                      int source, double *const value[2]) {
    const Basis *basis = &erf_blocks->spec->heat->basis;
    int sign;
    const int folded = term_folded(axis->terms, term, &sign);
    for (int out = 0; out <= basis->order && sign != 0; out++)
        for (int in = 0; in <= basis->order; in++) {
            const int parity = parity_of(out, term, in);
            const int quadrants = term_is_sine(term) + in % 2 - out % 2 - parity;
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

fep3m_code erf_start_time(const TableSpec *spec, const Shape *shape, double *start_time) {
    const double narrowest = narrowest_width(shape);
    const double longest =
        fmax(edge_length(shape, 0), fmax(edge_length(shape, 1), edge_length(shape, 2)));
    if (!(longest <= most_aspect * narrowest))
        return FAIL(spec->arena->status, FEP3M_ERROR_ACCURACY,
                    "the tilted elements are %.3g times as long as they are wide, too much for the "
                    "tables: use a mesh whose elements are closer to cubes",
                    longest / narrowest);
    *start_time = latest_start_time(shape, spec->mesh->reach, spec->tolerance);
    return FEP3M_OK;
}

static bool fit_to_shape(ErfBlocks *erf_blocks, const Shape *shape) {
    const TableSpec *spec = erf_blocks->spec;
    Arena *arena = spec->arena;
    ErfSamples *samples = &erf_blocks->samples;
    const int reach = spec->mesh->reach;
    samples->isa = spec->isa;
    for (int d = 0; d < 3; d++) {
        samples->points[d] =
            sample_points(shape, d, reach, erf_blocks->start_time, spec->tolerance);
        if (!place_points(erf_blocks, &erf_blocks->axis[d], samples->points[d]))
            return false;
        samples->gap[d] = erf_blocks->axis[d].gap;
    }
    const size_t plane = (size_t)2 * samples->points[1] * samples->points[2];
    const size_t degrees = spec->modes->order + 2, terms = 2 * reach + 1;
    const size_t rows = terms * degrees * degrees / 2;
    return erf_samples_init(samples, erf_blocks->start_time, arena) &&
           ARENA_RESERVE(arena, erf_blocks->sample, erf_samples_count(samples)) &&
           ARENA_RESERVE(arena, erf_blocks->sample_weight, erf_samples_count(samples)) &&
           ARENA_RESERVE(arena, erf_blocks->over_x, plane * terms * degrees / 2) &&
           ARENA_RESERVE(arena, erf_blocks->over_y, rows * samples->points[2]) &&
           ARENA_RESERVE(arena, erf_blocks->over_z, rows * rows);
}

bool erf_blocks_shape(ErfBlocks *erf_blocks, const Shape *shape, double start_time) {
    const bool is_first = erf_blocks->start_time == 0;
    erf_blocks->start_time = start_time;
    erf_samples_shape(&erf_blocks->samples, shape);
    return !is_first || fit_to_shape(erf_blocks, shape);
}

void erf_blocks_select(ErfBlocks *erf_blocks, Response response) {
    erf_samples_write(&erf_blocks->samples, response, erf_blocks->sample);
}

/* The entries of a panel that share a term and a degree along x, and parities along y and z. */
typedef struct {
    const Panel *panel;
    int term, in;
    int parity_y, parity_z;
    bool transposed; /* whether to go from the panel to the samples */
} Part;

/* Between one row of `over_z` and the modes that have these degrees along y. */
static inline void move_row(const ErfBlocks *erf_blocks, const Part *part, int out, int term,
                            int in, bool single, bool transposed) {
    const Modes *modes = erf_blocks->spec->modes;
    const Panel *panel = part->panel;
    const Sampling *y = &erf_blocks->axis[1], *z = &erf_blocks->axis[2];
    const int outs = modes_along(modes, panel->degree + out),
              ins = modes_along(modes, part->in + in);
    double *line = erf_blocks->over_z + (size_t)y->row[out][term][in] * z->rows[part->parity_z];
    const int row = modes->first[panel->degree][out] - panel->first;
    const ptrdiff_t step = erf_blocks->terms[0].count * panel->width;
    for (int term_z = 0; term_z < z->terms.count; term_z++) {
        ptrdiff_t at =
            panel_index(panel, erf_blocks->terms, (int[]){part->term, term, term_z}, row) +
            modes->first[part->in][in] - panel->first;
        for (int out_z = 0; out_z < outs; out_z++, at += step) {
            const int first = parity_of(out_z, term_z, part->parity_z);
            double *value = line + z->row[out_z][term_z][first];
            for (int in_z = first; in_z < ins; in_z += 2, value++) {
                if (transposed)
                    *value = real_get(panel->value, single, at + in_z);
                else
                    real_put(panel->value, single, at + in_z, *value);
            }
        }
    }
}

static inline void move_rows(const ErfBlocks *erf_blocks, const Part *part, bool transposed) {
    const Modes *modes = erf_blocks->spec->modes;
    const int outs = modes_along(modes, part->panel->degree), ins = modes_along(modes, part->in);
    for (int term = 0; term < erf_blocks->terms[1].count; term++)
        for (int out = 0; out < outs; out++)
            for (int in = parity_of(out, term, part->parity_y); in < ins; in += 2) {
                if (part->panel->single)
                    move_row(erf_blocks, part, out, term, in, true, transposed);
                else
                    move_row(erf_blocks, part, out, term, in, false, transposed);
            }
}

/* `samples` is the part's plane of `over_x`. */
static void run_part(const ErfBlocks *erf_blocks, const Part *part, double *samples) {
    const Sampling *y = &erf_blocks->axis[1], *z = &erf_blocks->axis[2];
    const int outs = modes_along(erf_blocks->spec->modes, part->panel->degree);
    const int rows = y->rows_below[part->parity_y][outs],
              columns = z->rows_below[part->parity_z][outs];
    const int stride = z->rows[part->parity_z];
    const Matrix along_y = {y->weight[part->parity_y], y->points, part->transposed};
    const Matrix along_z = {z->weight[part->parity_z], z->points, !part->transposed};
    const Matrix over_y = {erf_blocks->over_y, z->points, false};
    if (part->transposed) {
        memset(erf_blocks->over_z, 0, (size_t)rows * stride * sizeof(double));
        move_rows(erf_blocks, part, true);
        blas_multiply(rows, z->points, columns, (Matrix){erf_blocks->over_z, stride, false},
                      along_z, 0, erf_blocks->over_y, z->points);
        blas_multiply(y->points, z->points, rows, along_y, over_y, 0, samples, z->points);
    } else {
        blas_multiply(rows, z->points, y->points, along_y, (Matrix){samples, z->points, false}, 0,
                      erf_blocks->over_y, z->points);
        blas_multiply(rows, columns, z->points, over_y, along_z, 0, erf_blocks->over_z, stride);
        move_rows(erf_blocks, part, false);
    }
}

/* The parts of one term and parity along x. Their rows of the weights follow each other. */
static void run_parts(const ErfBlocks *erf_blocks, const Panel *panel, int term, int parity,
                      bool transposed) {
    const Sampling *x = &erf_blocks->axis[0];
    const int order = erf_blocks->spec->modes->order, degree = panel->degree;
    const int lowest = degree + (parity_of(degree, term, degree) != parity);
    if (lowest > order)
        return;
    const int plane = erf_blocks->axis[1].points * erf_blocks->axis[2].points;
    const int rows = (order - lowest) / 2 + 1;
    const Matrix along_x = {x->weight[parity] + x->row[degree][term][lowest] * x->points, x->points,
                            transposed};
    const size_t first = (size_t)parity * x->points * 2 * plane;
    if (!transposed)
        blas_multiply(rows, 2 * plane, x->points, along_x,
                      (Matrix){erf_blocks->sample + first, 2 * plane, false}, 0, erf_blocks->over_x,
                      2 * plane);
    double *samples = erf_blocks->over_x;
    for (int in = lowest; in <= order; in += 2)
        for (int parity_y = 0; parity_y < 2; parity_y++, samples += plane)
            run_part(erf_blocks, &(Part){panel, term, in, parity_y, parity ^ parity_y, transposed},
                     samples);
    if (transposed)
        blas_multiply(x->points, 2 * plane, rows, along_x,
                      (Matrix){erf_blocks->over_x, 2 * plane, false}, 1,
                      erf_blocks->sample_weight + first, 2 * plane);
}

static void run_panel(const ErfBlocks *erf_blocks, const Panel *panel, bool transposed) {
    for (int parity = 0; parity < 2; parity++)
        for (int term = 0; term < erf_blocks->terms[0].count; term++)
            run_parts(erf_blocks, panel, term, parity, transposed);
}

void erf_blocks_fill(const ErfBlocks *erf_blocks, const Panel *panel) {
    run_panel(erf_blocks, panel, false);
}

void erf_blocks_add_correlation(const ErfBlocks *erf_blocks, const Panel *correlation) {
    run_panel(erf_blocks, correlation, true);
}

void erf_blocks_subtract_forms(ErfBlocks *erf_blocks, double form[TENSOR_FORMS]) {
    erf_samples_subtract_forms(&erf_blocks->samples, erf_blocks->sample_weight, form);
    memset(erf_blocks->sample_weight, 0, erf_samples_count(&erf_blocks->samples) * sizeof(double));
}
