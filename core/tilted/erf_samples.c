#include "tilted/erf_samples.h"

#include "tilted/kernel.h"

enum { FLIPS = 4 };

/* The signs of a gap's components in each flip. */
static const double flip_sign[FLIPS][3] = {{1, 1, 1}, {-1, 1, 1}, {1, -1, 1}, {1, 1, -1}};

/* From the flips to the parts that are even, odd along y and z, along x and z, and along x and y.
 * Those that are odd along two axes take the i of each. */
static const double part_sign[FLIPS][FLIPS] = {
    {1, 1, 1, 1}, {-1, -1, 1, 1}, {-1, 1, -1, 1}, {-1, 1, 1, -1}};
static const double part_scale = 0.25 / (4 * M_PI);

bool erf_samples_init(ErfSamples *samples, double start_time, Arena *arena) {
    erf_series_fit(&samples->series);
    samples->series.kernel = coulomb_from_time(start_time);
    samples->potential = ARENA_NEW(arena, double, erf_samples_count(samples));
    samples->radial = ARENA_NEW(arena, double, erf_samples_count(samples));
    return samples->potential && samples->radial;
}

void erf_samples_shape(ErfSamples *samples, const Shape *shape) {
    samples->shape = *shape;
    samples->is_current = false;
}

/* The gaps of one flip along z, in space: start + gap[2][k] step. */
typedef struct {
    double start[3], step[3];
    size_t first; /* where their terms begin */
} Line;

static Line line_of(const ErfSamples *samples, int i, int j, int flip) {
    const double(*edge)[3] = samples->shape.edge, *sign = flip_sign[flip];
    Line line = {.first =
                     (((size_t)i * samples->points[1] + j) * FLIPS + flip) * samples->points[2]};
    for (int a = 0; a < 3; a++) {
        line.start[a] =
            edge[a][0] * sign[0] * samples->gap[0][i] + edge[a][1] * sign[1] * samples->gap[1][j];
        line.step[a] = edge[a][2] * sign[2];
    }
    return line;
}

/* The product of two components of the gap, as a polynomial in gap[2][k]. */
static void add_product(const Line *line, Strain axes, double polynomial[3]) {
    polynomial[0] += line->start[axes.a] * line->start[axes.b];
    polynomial[1] +=
        line->start[axes.a] * line->step[axes.b] + line->step[axes.a] * line->start[axes.b];
    polynomial[2] += line->step[axes.a] * line->step[axes.b];
}

static void make_current(ErfSamples *samples) {
    if (samples->is_current)
        return;
    const double *z = samples->gap[2];
    for (int i = 0; i < samples->points[0]; i++)
        for (int j = 0; j < samples->points[1]; j++)
            for (int flip = 0; flip < FLIPS; flip++) {
                const Line line = line_of(samples, i, j, flip);
                double square[3] = {0};
                for (int a = 0; a < 3; a++)
                    add_product(&line, (Strain){a, a}, square);
                for (int k = 0; k < samples->points[2]; k++)
                    samples->potential[line.first + k] =
                        square[0] + z[k] * (square[1] + z[k] * square[2]);
            }
    ISA_SELECT(erf_of_squares, samples->isa)
    (&samples->series, erf_samples_count(samples), samples->potential, samples->radial);
    samples->is_current = true;
}

/* Where the samples of a part begin along z. */
static size_t part_index(const ErfSamples *samples, int i, int j, int part) {
    const int *points = samples->points;
    return ((((size_t)(part / 2) * points[0] + i) * 2 + part % 2) * points[1] + j) * points[2];
}

/* A strain response is -r_a d/dr_b of the potential's kernel. */
static void write_lines(const ErfSamples *samples, Response response, int i, int j,
                        double *sample) {
    const int count = samples->points[2];
    const double *z = samples->gap[2], *value[FLIPS];
    double strained[FLIPS][count];
    for (int flip = 0; flip < FLIPS; flip++) {
        const Line line = line_of(samples, i, j, flip);
        double product[3] = {0};
        add_product(&line, strain_of(response), product);
        for (int k = 0; k < count && response != RESPONSE_POTENTIAL; k++)
            strained[flip][k] = (product[0] + z[k] * (product[1] + z[k] * product[2])) *
                                samples->radial[line.first + k];
        value[flip] =
            response == RESPONSE_POTENTIAL ? samples->potential + line.first : strained[flip];
    }
    for (int part = 0; part < FLIPS; part++) {
        const double *sign = part_sign[part];
        double *to = sample + part_index(samples, i, j, part);
        for (int k = 0; k < count; k++)
            to[k] = part_scale * (sign[0] * value[0][k] + sign[1] * value[1][k] +
                                  sign[2] * value[2][k] + sign[3] * value[3][k]);
    }
}

void erf_samples_write(ErfSamples *samples, Response response, double *sample) {
    make_current(samples);
    for (int i = 0; i < samples->points[0]; i++)
        for (int j = 0; j < samples->points[1]; j++)
            write_lines(samples, response, i, j, sample);
}

static void subtract_lines(const ErfSamples *samples, int i, int j, const double *weight,
                           double form[TENSOR_FORMS]) {
    const double *z = samples->gap[2], *part[FLIPS];
    for (int k = 0; k < FLIPS; k++)
        part[k] = weight + part_index(samples, i, j, k);
    for (int flip = 0; flip < FLIPS; flip++) {
        const Line line = line_of(samples, i, j, flip);
        double moment[3] = {0};
        for (int k = 0; k < samples->points[2]; k++) {
            const double value =
                samples->radial[line.first + k] *
                (part_sign[0][flip] * part[0][k] + part_sign[1][flip] * part[1][k] +
                 part_sign[2][flip] * part[2][k] + part_sign[3][flip] * part[3][k]);
            moment[0] += value;
            moment[1] += value * z[k];
            moment[2] += value * z[k] * z[k];
        }
        for (int response = RESPONSE_XX; response < TENSOR_FORMS; response++) {
            double product[3] = {0};
            add_product(&line, strain_of((Response)response), product);
            form[response] -= part_scale * (product[0] * moment[0] + product[1] * moment[1] +
                                            product[2] * moment[2]);
        }
    }
}

void erf_samples_subtract_forms(ErfSamples *samples, const double *weight,
                                double form[TENSOR_FORMS]) {
    make_current(samples);
    for (int i = 0; i < samples->points[0]; i++)
        for (int j = 0; j < samples->points[1]; j++)
            subtract_lines(samples, i, j, weight, form);
}
