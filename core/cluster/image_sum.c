/* The rule in time is the trapezium rule in ln t, which converges exponentially. */
#include "cluster/image_sum.h"

#include "shared/basis.h"
#include "shared/blas.h"

#include <gsl/gsl_sf_legendre.h>
#include <string.h>

enum { RING, BOX };

/* Gaussians are cut where they have fallen to exp(-depth). */
static double depth_of(const ImageSum *sum) {
    return 3 - log(sum->tolerance);
}

static double step_of(const ImageSum *sum) {
    return M_PI * M_PI / (depth_of(sum) + 3);
}

/* Before this no image is felt. */
static double first_time(const ImageSum *sum) {
    return sum->gap * sum->gap / (4 * depth_of(sum));
}

/* The heat kernel of a ring, or of the line, and its strain response. */
static void heat_kernel_at(double x, double t, double period, double value[2]) {
    value[0] = value[1] = 0;
    if (period > 0 && 4 * M_PI * t > period * period) {
        for (int k = 0; k <= 3; k++) {
            const double wave = 2 * M_PI * k / period, exponent = t * wave * wave;
            const double term = (k ? 2 : 1) * exp(-exponent) * cos(wave * x) / period;
            value[0] += term;
            value[1] += (1 - 2 * exponent) * term;
        }
        return;
    }
    for (int image = period > 0 ? -4 : 0; image <= (period > 0 ? 4 : 0); image++) {
        const double exponent = (x + image * period) * (x + image * period) / (4 * t);
        const double term = exponent < 40 ? exp(-exponent) / sqrt(4 * M_PI * t) : 0;
        value[0] += term;
        value[1] += 2 * exponent * term;
    }
}

/* Late terms are smooth, and need few degrees. Mixed derivatives need two. */
static int degrees_that_count(const ImageSum *sum, double *const matrix[2], int degrees) {
    const double negligible = 1e-3 * sum->tolerance * matrix[0][0];
    for (int last = degrees - 1; last >= 2; last--)
        for (int j = last * degrees; j < (last + 1) * degrees; j++)
            if (fmax(fabs(matrix[0][j]), fabs(matrix[1][j])) > negligible)
                return last + 1;
    return 2;
}

static void make_matrices(const ImageSum *sum, ImageTerm *term, int d, double period) {
    const int n = sum->degrees[d];
    const double *node = sum->node[d];
    double *const *matrix = term->matrix[d];
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= i; j++) {
            double value[2];
            heat_kernel_at((node[i] - node[j]) * sum->count[d], term->time, period, value);
            for (int strained = 0; strained < 2; strained++)
                matrix[strained][i * n + j] = matrix[strained][j * n + i] = value[strained];
        }
    for (int strained = 0; strained < 2; strained++) {
        blas_multiply(n, n, n, (Matrix){sum->projection[d], n, false},
                      (Matrix){matrix[strained], n, false}, 0, sum->scratch[0], n);
        blas_multiply(n, n, n, (Matrix){sum->scratch[0], n, false},
                      (Matrix){sum->projection[d], n, true}, 0, matrix[strained], n);
    }
    term->degrees[d] = degrees_that_count(sum, matrix, n);
}

static bool reserve_terms(ImageSum *sum, int lattice, int count, Arena *arena) {
    if (!ARENA_RESERVE(arena, sum->terms[lattice], count))
        return false;
    for (int *room = &sum->term_room[lattice]; *room < count; ++*room)
        for (int k = 0; k < 6; k++) {
            const size_t degrees = sum->degrees[k / 2];
            if (!(sum->terms[lattice][*room].matrix[k / 2][k % 2] =
                      ARENA_NEW(arena, double, degrees *degrees)))
                return false;
        }
    return true;
}

/* A lattice's kernel is the integral of its heat kernel less one over its volume, and ends when its
 * slowest wave has died out. In open space the heat kernel ends up flat over the mesh. Either way
 * the times left out add a geometric series to the constant. */
static bool make_terms(ImageSum *sum, int lattice, const double period[3], Arena *arena) {
    const double step = step_of(sum), first = first_time(sum), sign = lattice == BOX ? 1 : -1;
    const double longest = fmax(period[0], fmax(period[1], period[2]));
    const double widest = fmax(sum->count[0], fmax(sum->count[1], sum->count[2]));
    const double last = longest > 0 ? depth_of(sum) * pow(longest / (2 * M_PI), 2)
                                    : widest * widest * pow(sum->tolerance, -2.0 / 3);
    const int count = 1 + (int)ceil(log(last / first) / step);
    if (!reserve_terms(sum, lattice, count, arena))
        return false;
    sum->term_count[lattice] = count;
    for (int k = 0; k < count; k++) {
        ImageTerm *term = &sum->terms[lattice][k];
        term->time = first * exp(k * step);
        term->weight = sign * step * term->time;
        for (int d = 0; d < 3; d++)
            make_matrices(sum, term, d, period[d]);
    }
    const double next = first * exp(count * step);
    sum->constant[lattice] =
        sign * step *
        (longest > 0 ? -next / expm1(step) / (period[0] * period[1] * period[2])
                     : -pow(4 * M_PI, -1.5) / sqrt(next) / expm1(-0.5 * step));
    return true;
}

static bool make_projection(ImageSum *sum, int d, Arena *arena) {
    const int n = sum->degrees[d];
    double weight[n], legendre[n]; // NOLINT(clang-analyzer-core.VLASize): there are three or more
    sum->node[d] = ARENA_NEW(arena, double, n);
    sum->projection[d] = ARENA_NEW(arena, double, (size_t)n *n);
    if (!sum->node[d] || !sum->projection[d])
        return false;
    gauss_legendre(n, sum->node[d], weight);
    for (int i = 0; i < n; i++) {
        gsl_sf_legendre_Pl_array(n - 1, 2 * sum->node[d][i] - 1, legendre);
        for (int p = 0; p < n; p++)
            sum->projection[d][p * n + i] = (2 * p + 1) * weight[i] * legendre[p];
    }
    return true;
}

bool image_sum_init(ImageSum *sum, const int count[3], int gap, double tolerance, Arena *arena) {
    *sum = (ImageSum){.gap = gap, .tolerance = tolerance, .period = {-1}};
    double ring[3];
    size_t most = 0;
    for (int d = 0; d < 3; d++) {
        sum->count[d] = count[d];
        sum->degrees[d] = image_degrees(count[d], gap, tolerance);
        most = (size_t)sum->degrees[d] > most ? (size_t)sum->degrees[d] : most;
        ring[d] = count[d] + gap;
        if (!make_projection(sum, d, arena))
            return false;
    }
    for (int k = 0; k < 2; k++)
        if (!(sum->scratch[k] =
                  ARENA_NEW(arena, double, image_tensor_size(sum->degrees) + most * most)))
            return false;
    return make_terms(sum, RING, ring, arena);
}

bool image_sum_set_period(ImageSum *sum, const double period[3], Arena *arena) {
    if (period[0] == sum->period[0] && period[1] == sum->period[1] && period[2] == sum->period[2])
        return true;
    memcpy(sum->period, period, sizeof sum->period);
    return make_terms(sum, BOX, period, arena);
}

static void add_term(const ImageSum *sum, const ImageTerm *term, Response response,
                     const double *moments, double *result) {
    const int *all = sum->degrees, *n = term->degrees;
    const int plane = n[2] * n[0];
    Matrix along[3];
    for (int d = 0; d < 3; d++)
        along[d] = (Matrix){term->matrix[d][d == stretched_axis(response)], all[d], false};
    double *first = sum->scratch[0], *second = sum->scratch[1];
    for (int y = 0; y < n[1]; y++) {
        blas_multiply(n[2], n[0], n[0],
                      (Matrix){moments + (size_t)y * all[2] * all[0], all[0], false}, along[0], 0,
                      second, n[0]);
        blas_multiply(n[2], n[0], n[2], along[2], (Matrix){second, n[0], false}, 0,
                      first + (size_t)y * plane, n[0]);
    }
    blas_multiply(n[1], plane, n[1], along[1], (Matrix){first, plane, false}, 0, second, plane);
    const double weight = term->weight * (response == RESPONSE_SHEAR ? 2 * term->time : 1);
    for (int y = 0; y < n[1]; y++)
        for (int z = 0; z < n[2]; z++, second += n[0]) {
            double *to = result + ((size_t)y * all[2] + z) * all[0];
            for (int x = 0; x < n[0]; x++)
                to[x] += weight * second[x];
        }
}

/* Only mixed derivatives of the shear count, and its other parts are far larger. */
static void keep_mixed(const int degrees[3], double *result) {
    for (int y = 0; y < degrees[1]; y++)
        for (int z = 0; z < degrees[2]; z++)
            for (int x = 0; x < degrees[0]; x++, result++)
                *result = (x > 0) + (y > 0) + (z > 0) < 2 ? 0 : *result;
}

void image_sum_apply(const ImageSum *sum, Response response, const double *moments,
                     double *result) {
    memset(result, 0, image_tensor_size(sum->degrees) * sizeof(double));
    for (int lattice = RING; lattice <= BOX; lattice++)
        for (int k = 0; k < sum->term_count[lattice]; k++)
            add_term(sum, &sum->terms[lattice][k], response, moments, result);
    /* In open space a strained heat kernel is zero where it is flat. */
    const bool has_box_constant = response == RESPONSE_POTENTIAL || sum->period[0] > 0;
    result[0] += (sum->constant[RING] + (has_box_constant ? sum->constant[BOX] : 0)) * moments[0];
    if (response == RESPONSE_SHEAR)
        keep_mixed(sum->degrees, result);
}
