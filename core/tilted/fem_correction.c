#include "tilted/fem_correction.h"

#include "shared/blas.h"
#include "tilted/kernel.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>
#include <string.h>

static const int cross_axes[3][2] = {{0, 1}, {0, 2}, {1, 2}};

/* The integral of P_a P_b' is 2 where b - a is odd and positive, and zero otherwise. */
void bands_solve(const Basis *basis, double theta, Bands *bands) {
    const int order = basis->order;
    *bands = (Bands){.theta = theta};
    bloch_solve(basis, fabs(theta), &bands->bloch);
    double(*amplitude)[MAX_NODES] = bands->bloch.amplitude;
    for (int band = 0; band < order && theta < 0; band++)
        for (int a = 1; a <= order; a += 2)
            amplitude[band][a] *= -1;
    for (int j = 0; j < order; j++)
        for (int l = 0; l < order; l++)
            for (int a = 0; a < order; a++)
                for (int b = a + 1; b <= order; b += 2)
                    bands->slope[j][l] += (a % 2 ? -2 : 2) * amplitude[j][a] * amplitude[l][b];
}

double fem_correction_bytes(const TableSpec *spec) {
    return 2 * pow(pow(spec->modes->order, 3) + spec->modes->count, 2) * sizeof(double);
}

void fem_correction_init(FemCorrection *correction, const TableSpec *spec) {
    const int order = spec->modes->order;
    *correction = (FemCorrection){.spec = spec, .unknowns = order * order * order};
    const size_t unknowns = correction->unknowns, modes = spec->modes->count;
    correction->matrix = ARENA_NEW(spec->arena, double, unknowns *unknowns);
    correction->value = ARENA_NEW(spec->arena, double, modes *modes);
    for (int k = 0; k < 3; k++)
        correction->crossed[k] = ARENA_NEW(spec->arena, double, unknowns *modes);
}

static int aliases_along(const FemCorrection *correction, int axis) {
    return aliases_up_to(correction->smooth.highest * edge_length(&correction->smooth.shape, axis));
}

bool fem_correction_shape(FemCorrection *correction, const Shape *shape, double start_time) {
    Arena *arena = correction->spec->arena;
    correction->smooth = multiplier_closed(shape, start_time, correction->spec->tolerance);
    size_t aliases = 1;
    for (int d = 0; d < 3; d++)
        aliases *= 2 * aliases_along(correction, d) + 1;
    const size_t size = (correction->unknowns + aliases) * correction->spec->modes->count;
    return ARENA_RESERVE(arena, correction->phase, 3 * aliases) &&
           ARENA_RESERVE(arena, correction->solution, size) &&
           ARENA_RESERVE(arena, correction->weighted, size);
}

/* The coefficients, in the element's own axes, of the operator whose inverse is the potential; or
 * of that which gives a strain response when it stands between two such inverses. */
static void metric_of(const Shape *shape, Response response, double metric[3][3]) {
    const double(*inverse)[3] = shape->inverse;
    const Strain strain = strain_of(response);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) {
            metric[i][j] = 0;
            for (int a = 0; a < 3 && strain.a == strain.b; a++)
                metric[i][j] += inverse[i][a] * inverse[j][a];
            if (response != RESPONSE_POTENTIAL)
                metric[i][j] -= inverse[i][strain.a] * inverse[j][strain.b] +
                                inverse[i][strain.b] * inverse[j][strain.a];
        }
}

/* Unknowns are numbered by their bands, with x slowest. */
static int step_along(const FemCorrection *correction, int axis) {
    const int order = correction->spec->modes->order;
    return axis == 0 ? order * order : axis == 1 ? order : 1;
}

static int band_of(const FemCorrection *correction, int unknown, int axis) {
    return unknown / step_along(correction, axis) % correction->spec->modes->order;
}

static double diagonal_of(const FemCorrection *correction, double metric[3][3], int unknown) {
    double total = 0;
    for (int d = 0; d < 3; d++)
        total += metric[d][d] * correction->bands[d]->bloch.lambda[band_of(correction, unknown, d)];
    return total;
}

static void assemble_row(const FemCorrection *correction, double metric[3][3], int unknown) {
    const int order = correction->spec->modes->order;
    double *row = correction->matrix + (size_t)unknown * correction->unknowns;
    memset(row, 0, correction->unknowns * sizeof(double));
    row[unknown] = diagonal_of(correction, metric, unknown);
    for (int k = 0; k < 3; k++) {
        const int i = cross_axes[k][0], j = cross_axes[k][1];
        const int band_i = band_of(correction, unknown, i),
                  band_j = band_of(correction, unknown, j);
        const int step_i = step_along(correction, i), step_j = step_along(correction, j);
        for (int m = 0; m < order; m++)
            for (int n = 0; n < order; n++)
                row[unknown + (m - band_i) * step_i + (n - band_j) * step_j] +=
                    2 * metric[i][j] * correction->bands[i]->slope[band_i][m] *
                    correction->bands[j]->slope[band_j][n];
    }
}

static void set_moments(const FemCorrection *correction, int row, const double *const along[3]) {
    const Modes *modes = correction->spec->modes;
    for (int mode = 0; mode < modes->count; mode++) {
        const uint8_t *degree = modes->degrees[mode];
        correction->solution[(size_t)row * modes->count + mode] =
            along[0][degree[0]] * along[1][degree[1]] * along[2][degree[2]];
    }
}

static void apply_slope(const FemCorrection *correction, int axis, const double *from, double *to) {
    const int order = correction->spec->modes->order, modes = correction->spec->modes->count;
    const int run = step_along(correction, axis) * modes;
    for (int start = 0; start < correction->unknowns * modes; start += order * run)
        blas_multiply(order, run, order,
                      (Matrix){correction->bands[axis]->slope[0], MAX_ORDER, false},
                      (Matrix){from + start, run, false}, 0, to + start, run);
}

static void solve_loads(const FemCorrection *correction) {
    const int unknowns = correction->unknowns;
    double metric[3][3];
    metric_of(&correction->smooth.shape, RESPONSE_POTENTIAL, metric);
    for (int unknown = 0; unknown < unknowns; unknown++) {
        const double *along[3];
        for (int d = 0; d < 3; d++)
            along[d] = correction->bands[d]->bloch.amplitude[band_of(correction, unknown, d)];
        set_moments(correction, unknown, along);
        assemble_row(correction, metric, unknown);
    }
    gsl_matrix_view matrix = gsl_matrix_view_array(correction->matrix, unknowns, unknowns);
    gsl_matrix_view loads =
        gsl_matrix_view_array(correction->solution, unknowns, correction->spec->modes->count);
    gsl_linalg_cholesky_decomp1(&matrix.matrix);
    gsl_blas_dtrsm(CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, 1, &matrix.matrix,
                   &loads.matrix);
    gsl_blas_dtrsm(CblasLeft, CblasLower, CblasTrans, CblasNonUnit, 1, &matrix.matrix,
                   &loads.matrix);
    for (int k = 0; k < 3; k++) {
        apply_slope(correction, cross_axes[k][0], correction->solution, correction->weighted);
        apply_slope(correction, cross_axes[k][1], correction->weighted, correction->crossed[k]);
    }
}

static double erf_multiplier(const FemCorrection *correction, Response response,
                             const double phase[3]) {
    Multiplier multiplier = correction->smooth;
    multiplier.response = response;
    return ISA_SELECT(multiplier_value_double, correction->spec->isa)(&multiplier, phase);
}

static void add_alias(FemCorrection *correction, const int alias[3]) {
    const Basis *basis = &correction->spec->heat->basis;
    double *phase = correction->phase + 3 * correction->aliases, moment[3][MAX_NODES];
    for (int d = 0; d < 3; d++)
        phase[d] = correction->bands[d]->theta + 2 * M_PI * alias[d];
    if (erf_multiplier(correction, RESPONSE_POTENTIAL, phase) == 0)
        return;
    for (int d = 0; d < 3; d++)
        plane_wave_moments(basis, phase[d], moment[d]);
    set_moments(correction, correction->unknowns + correction->aliases++,
                (const double *const[]){moment[0], moment[1], moment[2]});
}

void fem_correction_solve(FemCorrection *correction, const Bands *x, const Bands *y,
                          const Bands *z) {
    correction->bands[0] = x;
    correction->bands[1] = y;
    correction->bands[2] = z;
    solve_loads(correction);
    const int most[3] = {aliases_along(correction, 0), aliases_along(correction, 1),
                         aliases_along(correction, 2)};
    correction->aliases = 0;
    for (int i = -most[0]; i <= most[0]; i++)
        for (int j = -most[1]; j <= most[1]; j++)
            for (int k = -most[2]; k <= most[2]; k++)
                add_alias(correction, (int[]){i, j, k});
}

void fem_correction_respond(FemCorrection *correction, Response response) {
    const Modes *modes = correction->spec->modes;
    const int count = modes->count, rows = correction->unknowns + correction->aliases;
    double metric[3][3];
    metric_of(&correction->smooth.shape, response, metric);
    for (int row = 0; row < correction->unknowns; row++) {
        const double diagonal = diagonal_of(correction, metric, row);
        for (int i = row * count; i < (row + 1) * count; i++)
            correction->weighted[i] =
                diagonal * correction->solution[i] + 2 * (metric[0][1] * correction->crossed[0][i] +
                                                          metric[0][2] * correction->crossed[1][i] +
                                                          metric[1][2] * correction->crossed[2][i]);
    }
    for (int row = correction->unknowns; row < rows; row++) {
        const double *phase = correction->phase + 3 * (row - correction->unknowns);
        const double value = erf_multiplier(correction, response, phase);
        for (int i = row * count; i < (row + 1) * count; i++)
            correction->weighted[i] = -value * correction->solution[i];
    }
    for (int first = 0, strip = 48; first < count; first += strip)
        blas_multiply(count - first < strip ? count - first : strip, count - first, rows,
                      (Matrix){correction->solution + first, count, true},
                      (Matrix){correction->weighted + first, count, false}, 0,
                      correction->value + (size_t)first * (count + 1), count);
}
