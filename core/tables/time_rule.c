#include "tables/time_rule.h"

#include <gsl/gsl_sf_legendre.h>
#include <math.h>

/* A rule's error is estimated at sample pairs of points: along each axis, a few for every element
 * offset. */
enum { PER_OFFSET = 4, MAX_SAMPLES = (MAX_REACH + 1) * PER_OFFSET };

typedef struct {
    double value[MAX_SAMPLES], slope[MAX_SAMPLES];
} Samples;

typedef struct {
    const HeatKernel *heat;
    const double *edge;
    int count;
    /* The Legendre polynomials at the two ends of each sample, and the target's derivatives. */
    double source[MAX_SAMPLES][MAX_NODES], target[MAX_SAMPLES][MAX_NODES];
    double target_slope[MAX_SAMPLES][MAX_NODES];
    TimeRule fine;
    Samples fine_samples[FINE_TERMS][3];
} ErrorEstimator;

/* Gauss rules for the gap between two points, less their elements' offset: its size within one
 * element, and its signed value between two. A rule's error is largest at the widest gaps. */
static const double sample_gap[2][PER_OFFSET] = {{0.0571, 0.2768, 0.5836, 0.8602},
                                                 {-0.7505, -0.2622, 0.2622, 0.7505}};
static const double sample_weight[2][PER_OFFSET] = {{0.2710, 0.4069, 0.2597, 0.0624},
                                                    {0.1042, 0.3958, 0.3958, 0.1042}};

/* Each gap is placed in the elements by a low-discrepancy sequence. */
static void place_samples(ErrorEstimator *estimator) {
    const int order = estimator->heat->basis.order;
    estimator->count = (estimator->heat->reach + 1) * PER_OFFSET;
    for (int i = 0; i < estimator->count; i++) {
        const double gap = sample_gap[i >= PER_OFFSET][i % PER_OFFSET];
        const double source = fmax(gap, 0) + (1 - fabs(gap)) * fmod(0.6180339887 * (i + 1), 1);
        const double target = source - gap;
        gsl_sf_legendre_Pl_array(order, 2 * source - 1, estimator->source[i]);
        gsl_sf_legendre_Pl_deriv_array(order, 2 * target - 1, estimator->target[i],
                                       estimator->target_slope[i]);
    }
}

/* Samples the entries of a stencil that have a degree from `lowest` up, on either side. */
static Samples sample_stencil(const ErrorEstimator *estimator, const Stencil *stencil, double edge,
                              int lowest) {
    const int order = estimator->heat->basis.order;
    Samples axis = {0};
    for (int i = 0; i < estimator->count; i++)
        for (int out = 0; out <= order; out++)
            for (int in = out < lowest ? lowest : 0; in <= order; in++) {
                const double entry =
                    stencil->block[i / PER_OFFSET][out][in] * estimator->source[i][in];
                axis.value[i] += entry * estimator->target[i][out];
                axis.slope[i] += entry * estimator->target_slope[i][out] * 2 / edge;
            }
    return axis;
}

static void sample_rule(const ErrorEstimator *estimator, const TimeRule *rule,
                        Samples samples[][3]) {
    for (int k = 0; k < rule->count; k++)
        for (int d = 0; d < 3; d++) {
            if (d > 0 && estimator->edge[d] == estimator->edge[d - 1]) {
                samples[k][d] = samples[k][d - 1];
                continue;
            }
            Stencil stencil;
            heat_stencil(estimator->heat, rule->time[k], estimator->edge[d], false, &stencil);
            samples[k][d] = sample_stencil(estimator, &stencil, estimator->edge[d], 0);
        }
}

/* Adds the potential and its gradient at the samples (i, j, every l). */
static void add_line(const TimeRule *rule, Samples samples[][3], double sign, int i, int j,
                     double line[4][MAX_SAMPLES]) {
    for (int k = 0; k < rule->count; k++) {
        const Samples *x = &samples[k][0], *y = &samples[k][1], *z = &samples[k][2];
        const double weight = sign * rule->weight[k];
        for (int l = 0; l < MAX_SAMPLES; l++) {
            line[0][l] += weight * x->value[i] * y->value[j] * z->value[l];
            line[1][l] += weight * x->slope[i] * y->value[j] * z->value[l];
            line[2][l] += weight * x->value[i] * y->slope[j] * z->value[l];
            line[3][l] += weight * x->value[i] * y->value[j] * z->slope[l];
        }
    }
}

/* The fraction of a line of elements that sample i stands for: offsets count for both signs. */
static double weight_of_sample(int i) {
    return i < PER_OFFSET ? sample_weight[0][i] : 2 * sample_weight[1][i % PER_OFFSET];
}

/* Potentials weigh as they do in the method's own error: a tenth of the field. */
static double rule_error(ErrorEstimator *estimator, const TimeRule *rule) {
    Samples samples[MAX_TERMS][3];
    sample_rule(estimator, rule, samples);
    double total = 0;
    for (int i = 0; i < estimator->count; i++)
        for (int j = 0; j < estimator->count; j++) {
            double line[4][MAX_SAMPLES] = {0};
            add_line(rule, samples, 1, i, j, line);
            add_line(&estimator->fine, estimator->fine_samples, -1, i, j, line);
            for (int l = 0; l < estimator->count; l++)
                total += weight_of_sample(i) * weight_of_sample(j) * weight_of_sample(l) *
                         (100 * line[0][l] * line[0][l] + line[1][l] * line[1][l] +
                          line[2][l] * line[2][l] + line[3][l] * line[3][l]);
        }
    return 4 * M_PI * sqrt(total);
}

typedef struct {
    double value, slope;
} Squares;

static Squares squares_of(const ErrorEstimator *estimator, const Stencil *stencil, double edge,
                          int lowest) {
    const Samples samples = sample_stencil(estimator, stencil, edge, lowest);
    Squares squares = {0};
    for (int i = 0; i < estimator->count; i++) {
        squares.value += weight_of_sample(i) * samples.value[i] * samples.value[i];
        squares.slope += weight_of_sample(i) * samples.slope[i] * samples.slope[i];
    }
    return squares;
}

/* The error, measured as above, of leaving the degrees beyond `order` out of a term of weight 1. */
static double cut_error(const ErrorEstimator *estimator, const Stencil stencil[3], int order) {
    Squares whole[3];
    for (int d = 0; d < 3; d++)
        whole[d] = squares_of(estimator, &stencil[d], estimator->edge[d], 0);
    double total = 0;
    for (int d = 0; d < 3; d++) {
        const Squares cut = squares_of(estimator, &stencil[d], estimator->edge[d], order + 1);
        const Squares one = whole[(d + 1) % 3], other = whole[(d + 2) % 3];
        total += (100 * cut.value + cut.slope) * one.value * other.value +
                 cut.value * (one.slope * other.value + one.value * other.slope);
    }
    return 4 * M_PI * sqrt(total);
}

static void choose_orders(const ErrorEstimator *estimator, TimeRule *rule, double allowed) {
    for (int k = 0; k < rule->count; k++) {
        Stencil stencil[3];
        for (int d = 0; d < 3; d++)
            heat_stencil(estimator->heat, rule->time[k], estimator->edge[d], false, &stencil[d]);
        int *order = &rule->order[k];
        for (*order = estimator->heat->basis.order; *order > 1; --*order)
            if (rule->weight[k] * cut_error(estimator, stencil, *order - 1) > allowed)
                break;
    }
}

/* t = start + scale (1 / s^2 - 1), where s = sinh(bend x) / sinh(bend). The integrand is even in x,
 * so the positive half of a Gauss rule on [-1, 1] does the work of the whole. */
static void make_rule(TimeRule *rule, double start, double scale, double bend, int count) {
    double node[2 * FINE_TERMS], weight[2 * FINE_TERMS];
    gauss_legendre(2 * count, node, weight);
    rule->start = start;
    rule->count = count;
    for (int k = 0; k < count; k++) {
        const double x = 2 * node[2 * count - 1 - k] - 1, s = sinh(bend * x) / sinh(bend);
        const double ds = 2 * weight[k] * bend * cosh(bend * x) / sinh(bend);
        rule->time[k] = start + scale * (1 / (s * s) - 1);
        rule->weight[k] = 2 * scale * ds / (s * s * s);
    }
}

/* Tries the given map of the times first. If that comes close, one that is nearly straight often
 * does as well as a free fit of all times and weights, which saves a term. */
static bool fit_rule(ErrorEstimator *estimator, TimeRule *rule, double start, double scale,
                     double bend, int count, double tolerance) {
    make_rule(rule, start, scale, bend, count);
    const double error = rule_error(estimator, rule);
    if (error <= tolerance || error > 10 * tolerance)
        return error <= tolerance;
    for (int tenths = 9; tenths <= 12; tenths++) {
        make_rule(rule, start, 0.1 * tenths * scale, 0.2 * bend, count);
        if (rule_error(estimator, rule) <= tolerance)
            return true;
    }
    return false;
}

/* Before this time, the Gaussian's field beyond the reach is about a third of the tolerance. */
static double latest_start(const HeatKernel *heat, double shortest, double tolerance) {
    const double gap = (heat->reach - (heat->wide > 0)) * shortest;
    return gap * gap / (4 * log(0.3 / fmin(tolerance * shortest * shortest, 1e-3)));
}

bool time_rule_choose(TimeRule *rule, const HeatKernel *heat, const double edge[3], bool start_late,
                      double tolerance) {
    const double shortest = fmin(edge[0], fmin(edge[1], edge[2]));
    const double longest = fmax(edge[0], fmax(edge[1], edge[2]));
    const double start = start_late ? latest_start(heat, shortest, tolerance) : 0;
    /* Close to the best values that a search finds, for orders 3 to 8 and reaches 2 and 3. */
    const double scale = 3 * (start + shortest * shortest / pow(heat->basis.order, 3));
    const double bend = asinh(0.3 * heat->reach * longest / sqrt(scale));

    ErrorEstimator estimator = {.heat = heat, .edge = edge};
    place_samples(&estimator);
    make_rule(&estimator.fine, start, scale, bend, FINE_TERMS);
    sample_rule(&estimator, &estimator.fine, estimator.fine_samples);
    for (int count = 2; count <= MAX_TERMS; count++) {
        if (fit_rule(&estimator, rule, start, scale, bend, count, tolerance)) {
            choose_orders(&estimator, rule, 0.3 * tolerance);
            return true;
        }
    }
    return false;
}
