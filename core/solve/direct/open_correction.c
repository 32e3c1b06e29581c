#include "solve/direct/open_correction.h"

#include <gsl/gsl_math.h>
#include <math.h>

enum { PANEL_POINTS = 10 }; /* Gauss points for each factor of 10 in time */

/* Gaussians are cut where they have fallen to exp(-depth). */
static double depth_of(double tolerance) {
    return 2 - log(fmin(tolerance, 1e-3));
}

/* The cut-off is an error function whose spectrum has died out at the end of the lowest band. It
 * need not go quite as deep, since the kernel is small and flat where it is cut. */
int open_correction_padding(double tolerance) {
    return 2 * (int)ceil(2 * (depth_of(tolerance) - 2.5) / M_PI);
}

/* Panels in log t until the slowest wave has died out, then one in 1 / sqrt(t) to infinity. */
static void make_rule(OpenCorrection *correction, int panels) {
    double node[PANEL_POINTS], weight[PANEL_POINTS];
    gauss_legendre(PANEL_POINTS, node, weight);
    for (int k = 0; k < correction->terms; k++) {
        const int panel = k / PANEL_POINTS, i = k % PANEL_POINTS;
        const double t = correction->time[k] =
            correction->start * pow(10, panel) *
            (panel < panels ? pow(10, node[i]) : pow(node[i], -2));
        correction->weight[k] = weight[i] * t * (panel < panels ? M_LN10 : 2 / node[i]);
    }
}

/* The Fourier coefficients of the Gaussian. Its value at zero is split off and not cut, since at
 * late times it is nearly all there is. The rest is band-limited, so whole elements sample it. */
static void make_open_factors(OpenCorrection *correction, int d, double depth) {
    const Waves *waves = &correction->waves[d];
    const double width = 2 * sqrt(depth) / M_PI;
    for (int k = 0; k < correction->terms; k++) {
        const double t = correction->time[k], peak = 1 / sqrt(4 * M_PI * t);
        double *plain = correction->factor[d][0] + (size_t)k * waves->owned;
        double *strained = correction->factor[d][1] + (size_t)k * waves->owned;
        for (int j = 0; j < waves->owned; j++)
            plain[j] = waves->theta[j] == 0 ? peak * waves->period : 0;
        for (int gap = 1; gap < waves->period; gap++) {
            const double cut = peak * erfc((gap - 0.5 * waves->period) / width);
            const double exponent = (double)gap * gap / (4 * t);
            const double less_peak = cut * expm1(-exponent),
                         moment = cut * 2 * exponent * exp(-exponent);
            for (int j = 0; j < waves->owned; j++) {
                const double wave = cos(waves->theta[j] * gap);
                plain[j] += less_peak * wave;
                strained[j] += moment * wave;
            }
        }
    }
}

bool open_correction_init(OpenCorrection *correction, const Mesh *mesh, const Waves *waves,
                          double tolerance, Arena *arena) {
    const double depth = depth_of(tolerance);
    *correction = (OpenCorrection){.mesh = mesh, .waves = waves, .start = depth / (M_PI * M_PI)};
    const double longest = fmax(waves[0].period, fmax(waves[1].period, waves[2].period));
    const int panels = (int)ceil(log10(4 * longest * longest / correction->start));
    correction->terms = (panels + 1) * PANEL_POINTS;
    correction->time = ARENA_NEW(arena, double, correction->terms);
    correction->weight = ARENA_NEW(arena, double, correction->terms);
    for (int d = 0; d < 3; d++) {
        correction->gain[d] = ARENA_NEW(arena, double, waves[d].owned);
        for (int strained = 0; strained < 2; strained++)
            correction->factor[d][strained] =
                ARENA_NEW(arena, double, (size_t)correction->terms *waves[d].owned);
    }
    if (arena->status->code != FEP3M_OK)
        return false;
    make_rule(correction, panels);
    for (int d = 0; d < 3; d++)
        if (has_open_end(mesh->axis[d].end))
            make_open_factors(correction, d, open_correction_padding(tolerance) * M_PI / 4);
    return true;
}

void open_correction_shape(OpenCorrection *correction, const Shape *shape) {
    for (int d = 0; d < 3; d++)
        if (has_open_end(correction->mesh->axis[d].end))
            correction->edge = shape->edge[d][d];
    const double unit = correction->edge * correction->edge;
    for (int d = 0; d < 3; d++) {
        const Waves *waves = &correction->waves[d];
        for (int j = 0; j < waves->owned; j++)
            correction->gain[d][j] = exp(-correction->start * unit * waves->scaled_lambda[j]);
        if (has_open_end(correction->mesh->axis[d].end))
            continue;
        correction->closed_period = waves->period * shape->edge[d][d];
        for (int i = 0; i < correction->terms * waves->owned; i++) {
            const double exponent =
                correction->time[i / waves->owned] * unit * waves->scaled_lambda[i % waves->owned];
            correction->factor[d][0][i] = exp(-exponent);
            correction->factor[d][1][i] = (1 - 2 * exponent) * exp(-exponent);
        }
    }
}

/* For a slab or a wire the Gaussian's peak has no finite integral over time. This is what the
 * conventions of solve/poisson.h put in its place, less what the rule has made of it. */
static double peak_correction(const OpenCorrection *correction, int strained_axis) {
    int open = 0;
    double periods = 1;
    for (int d = 0; d < 3; d++) {
        if (!has_open_end(correction->mesh->axis[d].end))
            continue;
        if (d == strained_axis)
            return 0;
        open++;
        periods *= correction->waves[d].period;
    }
    if (open == 3)
        return 0;
    const double period = correction->closed_period / correction->edge;
    double integral =
        open == 1
            ? -sqrt(correction->start / M_PI)
            : (log(period * period / correction->start) - M_EULER - (strained_axis < 0 ? 0 : 2)) /
                  (4 * M_PI);
    for (int k = 0; k < correction->terms; k++)
        integral -= correction->weight[k] * pow(4 * M_PI * correction->time[k], -0.5 * open);
    return integral * periods;
}

/* The ring's own multiplier from the correction's start on; for the constant, minus that time. */
static double ring_multiplier(const OpenCorrection *correction, Response response,
                              const int wave[3]) {
    const double start = correction->start * correction->edge * correction->edge;
    double along[3], gain = 1;
    for (int d = 0; d < 3; d++) {
        along[d] = correction->waves[d].scaled_lambda[wave[d]];
        gain *= correction->gain[d][wave[d]];
    }
    const double lambda = along[0] + along[1] + along[2];
    if (lambda == 0)
        return -start;
    const double second = 2 * (start + 1 / lambda);
    return gain / lambda *
           (response == RESPONSE_POTENTIAL ? 1
            : response == RESPONSE_SHEAR   ? second
                                           : 1 - second * along[response - RESPONSE_XX]);
}

/* For a row of waves along x. */
static void line_multipliers(const OpenCorrection *correction, Response response, int y, int z,
                             double *restrict multiplier) {
    const Waves *waves = correction->waves;
    const double unit = correction->edge * correction->edge;
    const int strained_axis = stretched_axis(response), length = waves[0].owned;
    const double *factor[3];
    for (int d = 0; d < 3; d++)
        factor[d] = correction->factor[d][d == strained_axis];
    for (int x = 0; x < length; x++)
        multiplier[x] =
            waves[0].lambda[x] == 0 && waves[1].lambda[y] == 0 && waves[2].lambda[z] == 0
                ? unit * peak_correction(correction, strained_axis)
                : 0;
    for (size_t k = 0; k < (size_t)correction->terms; k++) {
        const double across = unit * correction->weight[k] *
                              (response == RESPONSE_SHEAR ? 2 * unit * correction->time[k] : 1) *
                              factor[1][k * waves[1].owned + y] * factor[2][k * waves[2].owned + z];
        IN_VECTORS for (int x = 0; x < length; x++) multiplier[x] +=
            across * factor[0][k * length + x];
    }
}

void open_correction_add_row(const OpenCorrection *correction, Response response, int y, int z,
                             double *extra) {
    const Waves *waves = correction->waves;
    double line[waves[0].owned];
    line_multipliers(correction, response, y, z, line);
    for (int x = 0; x < waves[0].owned; x++) {
        /* Only mixed derivatives of the shear count, and its other parts may be infinite. */
        const int varying =
            (waves[0].lambda[x] > 0) + (waves[1].lambda[y] > 0) + (waves[2].lambda[z] > 0);
        if (response == RESPONSE_SHEAR && varying < 2)
            continue;
        /* The edges multiply to 1. */
        extra[x] += waves[0].weight[x] * waves[1].weight[y] * waves[2].weight[z] *
                    (line[x] - ring_multiplier(correction, response, (int[]){x, y, z}));
    }
}
