#include "tables/tilted/excess.h"

#include "shared/blas.h"
#include "tilted/kernel.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>
#include <string.h>

static const int cross_axes[3][2] = {{0, 1}, {0, 2}, {1, 2}};

/* The moment of degree a carries the phase i^(a mod 2), and is turned by i^-a. */
static double turned(int degree, double moment) {
    return degree % 4 < 2 ? moment : -moment;
}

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
    for (int band = 0; band < order; band++)
        for (int a = 0; a <= order; a++)
            amplitude[band][a] = turned(a, amplitude[band][a]);
}

double excess_bytes(const TableSpec *spec) {
    return 2 * pow(pow(spec->modes->order, 3) + spec->modes->count, 2) * sizeof(double);
}

void excess_init(Excess *excess, const TableSpec *spec) {
    const int order = spec->modes->order;
    *excess = (Excess){.spec = spec, .unknowns = order * order * order};
    const size_t unknowns = excess->unknowns, modes = spec->modes->count;
    excess->matrix = ARENA_NEW(spec->arena, double, unknowns *unknowns);
    excess->value = ARENA_NEW(spec->arena, double, modes *modes);
    for (int k = 0; k < 3; k++)
        excess->crossed[k] = ARENA_NEW(spec->arena, double, unknowns *modes);
}

static int aliases_along(const Excess *excess, int axis) {
    return aliases_up_to(excess->smooth.highest * edge_length(&excess->smooth.shape, axis));
}

bool excess_shape(Excess *excess, const Shape *shape, double start_time) {
    Arena *arena = excess->spec->arena;
    excess->smooth = multiplier_closed(shape, start_time, excess->spec->tolerance);
    size_t aliases = 1;
    for (int d = 0; d < 3; d++)
        aliases *= 2 * aliases_along(excess, d) + 1;
    const size_t size = (excess->unknowns + aliases) * excess->spec->modes->count;
    return ARENA_RESERVE(arena, excess->phase, 3 * aliases) &&
           ARENA_RESERVE(arena, excess->solution, size) &&
           ARENA_RESERVE(arena, excess->weighted, size);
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
static int step_along(const Excess *excess, int axis) {
    const int order = excess->spec->modes->order;
    return axis == 0 ? order * order : axis == 1 ? order : 1;
}

static int band_of(const Excess *excess, int unknown, int axis) {
    return unknown / step_along(excess, axis) % excess->spec->modes->order;
}

static double diagonal_of(const Excess *excess, double metric[3][3], int unknown) {
    double total = 0;
    for (int d = 0; d < 3; d++)
        total += metric[d][d] * excess->bands[d]->bloch.lambda[band_of(excess, unknown, d)];
    return total;
}

static void assemble_row(const Excess *excess, double metric[3][3], int unknown) {
    const int order = excess->spec->modes->order;
    double *row = excess->matrix + (size_t)unknown * excess->unknowns;
    memset(row, 0, excess->unknowns * sizeof(double));
    row[unknown] = diagonal_of(excess, metric, unknown);
    for (int k = 0; k < 3; k++) {
        const int i = cross_axes[k][0], j = cross_axes[k][1];
        const int band_i = band_of(excess, unknown, i), band_j = band_of(excess, unknown, j);
        const int step_i = step_along(excess, i), step_j = step_along(excess, j);
        for (int m = 0; m < order; m++)
            for (int n = 0; n < order; n++)
                row[unknown + (m - band_i) * step_i + (n - band_j) * step_j] +=
                    2 * metric[i][j] * excess->bands[i]->slope[band_i][m] *
                    excess->bands[j]->slope[band_j][n];
    }
}

static void set_moments(const Excess *excess, int row, const double *const along[3]) {
    const Modes *modes = excess->spec->modes;
    for (int mode = 0; mode < modes->count; mode++) {
        const uint8_t *degree = modes->degrees[mode];
        excess->solution[(size_t)row * modes->count + mode] =
            along[0][degree[0]] * along[1][degree[1]] * along[2][degree[2]];
    }
}

static void apply_slope(const Excess *excess, int axis, const double *from, double *to) {
    const int order = excess->spec->modes->order, modes = excess->spec->modes->count;
    const int run = step_along(excess, axis) * modes;
    for (int start = 0; start < excess->unknowns * modes; start += order * run)
        blas_multiply(order, run, order, (Matrix){excess->bands[axis]->slope[0], MAX_ORDER, false},
                      (Matrix){from + start, run, false}, 0, to + start, run);
}

static void solve_loads(const Excess *excess) {
    const int unknowns = excess->unknowns;
    double metric[3][3];
    metric_of(&excess->smooth.shape, RESPONSE_POTENTIAL, metric);
    for (int unknown = 0; unknown < unknowns; unknown++) {
        const double *along[3];
        for (int d = 0; d < 3; d++)
            along[d] = excess->bands[d]->bloch.amplitude[band_of(excess, unknown, d)];
        set_moments(excess, unknown, along);
        assemble_row(excess, metric, unknown);
    }
    gsl_matrix_view matrix = gsl_matrix_view_array(excess->matrix, unknowns, unknowns);
    gsl_matrix_view loads =
        gsl_matrix_view_array(excess->solution, unknowns, excess->spec->modes->count);
    gsl_linalg_cholesky_decomp1(&matrix.matrix);
    gsl_blas_dtrsm(CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, 1, &matrix.matrix,
                   &loads.matrix);
    gsl_blas_dtrsm(CblasLeft, CblasLower, CblasTrans, CblasNonUnit, 1, &matrix.matrix,
                   &loads.matrix);
    for (int k = 0; k < 3; k++) {
        apply_slope(excess, cross_axes[k][0], excess->solution, excess->weighted);
        apply_slope(excess, cross_axes[k][1], excess->weighted, excess->crossed[k]);
    }
}

static void add_alias(Excess *excess, const int turns[3]) {
    const Basis *basis = &excess->spec->heat->basis;
    double *phase = excess->phase + 3 * excess->aliases, moment[3][MAX_NODES], value;
    for (int d = 0; d < 3; d++)
        phase[d] = excess->bands[d]->theta + 2 * M_PI * turns[d];
    if (!multiplier_values(&excess->smooth, phase, phase[1], phase[2], 1, &value))
        return;
    for (int d = 0; d < 3; d++) {
        plane_wave_moments(basis, phase[d], moment[d]);
        for (int a = 0; a <= basis->order; a++)
            moment[d][a] = turned(a, moment[d][a]);
    }
    set_moments(excess, excess->unknowns + excess->aliases++,
                (const double *const[]){moment[0], moment[1], moment[2]});
}

void excess_solve(Excess *excess, const Bands *x, const Bands *y, const Bands *z) {
    excess->bands[0] = x;
    excess->bands[1] = y;
    excess->bands[2] = z;
    solve_loads(excess);
    const int most[3] = {aliases_along(excess, 0), aliases_along(excess, 1),
                         aliases_along(excess, 2)};
    excess->aliases = 0;
    for (int i = -most[0]; i <= most[0]; i++)
        for (int j = -most[1]; j <= most[1]; j++)
            for (int k = -most[2]; k <= most[2]; k++)
                add_alias(excess, (int[]){i, j, k});
}

void excess_respond(Excess *excess, Response response) {
    const Modes *modes = excess->spec->modes;
    const int count = modes->count, rows = excess->unknowns + excess->aliases;
    double metric[3][3];
    metric_of(&excess->smooth.shape, response, metric);
    excess->smooth.response = response;
    for (int row = 0; row < excess->unknowns; row++) {
        const double diagonal = diagonal_of(excess, metric, row);
        for (int i = row * count; i < (row + 1) * count; i++)
            excess->weighted[i] =
                diagonal * excess->solution[i] +
                2 * (metric[0][1] * excess->crossed[0][i] + metric[0][2] * excess->crossed[1][i] +
                     metric[1][2] * excess->crossed[2][i]);
    }
    for (int row = excess->unknowns; row < rows; row++) {
        const double *phase = excess->phase + 3 * (row - excess->unknowns);
        double value;
        multiplier_values(&excess->smooth, phase, phase[1], phase[2], 1, &value);
        for (int i = row * count; i < (row + 1) * count; i++)
            excess->weighted[i] = -value * excess->solution[i];
    }
    for (int first = 0, strip = 48; first < count; first += strip)
        blas_multiply(count - first < strip ? count - first : strip, count - first, rows,
                      (Matrix){excess->solution + first, count, true},
                      (Matrix){excess->weighted + first, count, false}, 0,
                      excess->value + (size_t)first * (count + 1), count);
}
