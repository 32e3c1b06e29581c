#include "solve/direct/tail.h"

#include <gsl/gsl_math.h>
#include <math.h>

enum { PANEL_POINTS = 10 }; /* Gauss points for each factor of 10 in time */

/* Gaussians are cut where they have fallen to exp(-depth). */
static double depth_of(double tolerance) {
    return 2 - log(fmin(tolerance, 1e-3));
}

/* The cut-off is an error function whose spectrum has died out at the end of the lowest band. It
 * need not go quite as deep, since the kernel is small and flat where it is cut. */
int tail_padding(double tolerance) {
    return 2 * (int)ceil(2 * (depth_of(tolerance) - 2.5) / M_PI);
}

/* Panels in log t until the slowest wave has died out, then one in 1 / sqrt(t) to infinity. */
static void make_rule(Tail *tail, int panels) {
    double node[PANEL_POINTS], weight[PANEL_POINTS];
    gauss_legendre(PANEL_POINTS, node, weight);
    for (int k = 0; k < tail->terms; k++) {
        const int panel = k / PANEL_POINTS, i = k % PANEL_POINTS;
        const double t = tail->time[k] =
            tail->start * pow(10, panel) * (panel < panels ? pow(10, node[i]) : pow(node[i], -2));
        tail->weight[k] = weight[i] * t * (panel < panels ? M_LN10 : 2 / node[i]);
    }
}

/* The Fourier coefficients of the Gaussian. Its value at zero is split off and not cut, since at
 * late times it is nearly all there is. The rest is band-limited, so whole elements sample it. */
static void make_open_factors(Tail *tail, int d, double depth) {
    const Waves *waves = &tail->waves[d];
    const double width = 2 * sqrt(depth) / M_PI;
    for (int k = 0; k < tail->terms; k++) {
        const double t = tail->time[k], peak = 1 / sqrt(4 * M_PI * t);
        double *plain = tail->factor[d][0] + (size_t)k * waves->owned;
        double *strained = tail->factor[d][1] + (size_t)k * waves->owned;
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

bool tail_init(Tail *tail, const Mesh *mesh, const Waves *waves, double tolerance, Arena *arena) {
    const double depth = depth_of(tolerance);
    *tail = (Tail){.mesh = mesh, .waves = waves, .start = depth / (M_PI * M_PI)};
    const double longest = fmax(waves[0].period, fmax(waves[1].period, waves[2].period));
    const int panels = (int)ceil(log10(4 * longest * longest / tail->start));
    tail->terms = (panels + 1) * PANEL_POINTS;
    tail->time = ARENA_NEW(arena, double, tail->terms);
    tail->weight = ARENA_NEW(arena, double, tail->terms);
    for (int d = 0; d < 3; d++) {
        tail->gain[d] = ARENA_NEW(arena, double, waves[d].owned);
        for (int strained = 0; strained < 2; strained++)
            tail->factor[d][strained] =
                ARENA_NEW(arena, double, (size_t)tail->terms *waves[d].owned);
    }
    if (arena->status->code != FEP3M_OK)
        return false;
    make_rule(tail, panels);
    for (int d = 0; d < 3; d++)
        if (has_open_end(mesh->axis[d].end))
            make_open_factors(tail, d, tail_padding(tolerance) * M_PI / 4);
    return true;
}

void tail_shape(Tail *tail, const Shape *shape) {
    for (int d = 0; d < 3; d++)
        if (has_open_end(tail->mesh->axis[d].end))
            tail->edge = shape->edge[d][d];
    const double unit = tail->edge * tail->edge;
    for (int d = 0; d < 3; d++) {
        const Waves *waves = &tail->waves[d];
        for (int j = 0; j < waves->owned; j++)
            tail->gain[d][j] = exp(-tail->start * unit * waves->scaled_lambda[j]);
        if (has_open_end(tail->mesh->axis[d].end))
            continue;
        tail->closed_period = waves->period * shape->edge[d][d];
        for (int i = 0; i < tail->terms * waves->owned; i++) {
            const double exponent =
                tail->time[i / waves->owned] * unit * waves->scaled_lambda[i % waves->owned];
            tail->factor[d][0][i] = exp(-exponent);
            tail->factor[d][1][i] = (1 - 2 * exponent) * exp(-exponent);
        }
    }
}

/* For a slab or a wire the Gaussian's peak has no finite integral over time. This is what the
 * conventions of solve/poisson.h put in its place, less what the rule has made of it. */
static double peak_correction(const Tail *tail, int strained_axis) {
    int open = 0;
    double periods = 1;
    for (int d = 0; d < 3; d++) {
        if (!has_open_end(tail->mesh->axis[d].end))
            continue;
        if (d == strained_axis)
            return 0;
        open++;
        periods *= tail->waves[d].period;
    }
    if (open == 3)
        return 0;
    const double period = tail->closed_period / tail->edge;
    double integral =
        open == 1 ? -sqrt(tail->start / M_PI)
                  : (log(period * period / tail->start) - M_EULER - (strained_axis < 0 ? 0 : 2)) /
                        (4 * M_PI);
    for (int k = 0; k < tail->terms; k++)
        integral -= tail->weight[k] * pow(4 * M_PI * tail->time[k], -0.5 * open);
    return integral * periods;
}

/* The ring's own multiplier from the tail's start on; for the constant, minus that time. */
static double ring_multiplier(const Tail *tail, Response response, const int wave[3]) {
    const double start = tail->start * tail->edge * tail->edge;
    double along[3], gain = 1;
    for (int d = 0; d < 3; d++) {
        along[d] = tail->waves[d].scaled_lambda[wave[d]];
        gain *= tail->gain[d][wave[d]];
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

static double line_multiplier(const Tail *tail, Response response, const int wave[3]) {
    const double unit = tail->edge * tail->edge;
    const int strained_axis = stretched_axis(response);
    const double *factor[3];
    bool constant = true;
    for (int d = 0; d < 3; d++) {
        factor[d] = tail->factor[d][d == strained_axis] + wave[d];
        constant = constant && tail->waves[d].lambda[wave[d]] == 0;
    }
    double total = constant ? peak_correction(tail, strained_axis) : 0;
    for (size_t k = 0; k < (size_t)tail->terms; k++)
        total += tail->weight[k] * (response == RESPONSE_SHEAR ? 2 * unit * tail->time[k] : 1) *
                 factor[0][k * tail->waves[0].owned] * factor[1][k * tail->waves[1].owned] *
                 factor[2][k * tail->waves[2].owned];
    return unit * total;
}

void tail_add_row(const Tail *tail, Response response, int y, int z, double *extra) {
    const Waves *waves = tail->waves;
    for (int x = 0; x < waves[0].owned; x++) {
        /* Only mixed derivatives of the shear count, and its other parts may be infinite. */
        const int varying =
            (waves[0].lambda[x] > 0) + (waves[1].lambda[y] > 0) + (waves[2].lambda[z] > 0);
        if (response == RESPONSE_SHEAR && varying < 2)
            continue;
        const int wave[3] = {x, y, z};
        /* The edges multiply to 1. */
        extra[x] += waves[0].weight[x] * waves[1].weight[y] * waves[2].weight[z] *
                    (line_multiplier(tail, response, wave) - ring_multiplier(tail, response, wave));
    }
}
