#include "screen.h"

#include "screens/screens.h"
#include "tables/time_rule.h"

#include <gsl/gsl_sf_legendre.h>
#include <math.h>

Section screen_section(int wide, double place) {
    Section section = {.order = wide, .place = place};
    Stencil stencil;
    double point[MAX_NODES];
    screens_wide_stencil(wide, &stencil);
    gsl_sf_legendre_Pl_array(wide, 2 * place - 1, point);
    for (int element = -1; element <= 1; element++)
        for (int out = 0; out <= wide; out++)
            for (int in = 0; in <= wide; in++)
                section.moment[element + 1][out] +=
                    stencil_entry(&stencil, -element, out, in) * point[in];
    return section;
}

double screen_density(const Section *section, double x) {
    if (x < -1 || x >= 2)
        return 0;
    double legendre[MAX_NODES], density = 0;
    gsl_sf_legendre_Pl_array(section->order, 2 * (x - floor(x)) - 1, legendre);
    for (int a = 0; a <= section->order; a++)
        density += (2 * a + 1) * section->moment[(int)floor(x) + 1][a] * legendre[a];
    return density;
}

enum { POINTS = 20, SHARPNESSES = 24, DIRECTIONS = 42 };

typedef struct {
    double node[POINTS], weight[POINTS];
    double outer_node[SHARPNESSES], outer_weight[SHARPNESSES];
} Rules;

static Rules make_rules(void) {
    Rules rules;
    gauss_legendre(POINTS, rules.node, rules.weight);
    gauss_legendre(SHARPNESSES, rules.outer_node, rules.outer_weight);
    return rules;
}

/* The integral of the section times exp(-t^2 (x - y)^2) over y, where that is not negligible. */
static double smoothed(const Rules *rules, const Section *section, double x, double t) {
    const double window = 5 / t;
    double sum = 0;
    for (int element = -1; element <= 1; element++) {
        const double low = fmax(element, x - window), width = fmin(element + 1, x + window) - low;
        for (int k = 0; k < POINTS && width > 0; k++) {
            const double y = low + width * rules->node[k];
            sum += width * rules->weight[k] * screen_density(section, y) *
                   exp(-t * t * (x - y) * (x - y));
        }
    }
    return sum;
}

/* 1 / r is the integral of 2 exp(-t^2 r^2) / sqrt(pi) over t > 0, and a Gaussian factors along the
 * axes. Charge and screen share the rule, so that its error is relative to their difference. */
static double short_range(const Rules *rules, const Section section[3], const double gap[3]) {
    const double r = hypot(gap[0], hypot(gap[1], gap[2]));
    double sum = 0;
    for (int k = 0; k < SHARPNESSES; k++) {
        const double u = rules->outer_node[k], t = 2 * u / ((1 - u) * r);
        double screen = 1;
        for (int d = 0; d < 3 && screen != 0; d++)
            screen *= smoothed(rules, &section[d], section[d].place + gap[d], t);
        sum += rules->outer_weight[k] * t / (u * (1 - u)) * (exp(-t * t * r * r) - screen);
    }
    return M_2_SQRTPI * sum;
}

double screen_short_range(const Section section[3], const double gap[3]) {
    const Rules rules = make_rules();
    return short_range(&rules, section, gap);
}

/* The vertices of an icosahedron and the midpoints of its edges, at this distance. */
static void spread_directions(double distance, double gap[DIRECTIONS][3]) {
    const double golden = (1 + sqrt(5)) / 2;
    double vertex[12][3] = {0};
    for (int i = 0; i < 12; i++) {
        vertex[i][i / 4] = i & 1 ? 1 : -1;
        vertex[i][(i / 4 + 1) % 3] = i & 2 ? golden : -golden;
    }
    for (int i = 0, count = 0; i < 12; i++)
        for (int j = 0; j <= i; j++) {
            const double *a = vertex[i], *b = vertex[j];
            const double length = hypot(a[0] + b[0], hypot(a[1] + b[1], a[2] + b[2]));
            if (length < 3) /* neither the same vertex nor its neighbour */
                continue;
            for (int d = 0; d < 3; d++)
                gap[count][d] = distance * (a[d] + b[d]) / length;
            count++;
        }
}

Decay screen_decay(int wide, int levels, double distance) {
    const Rules rules = make_rules();
    double gap[DIRECTIONS][3];
    spread_directions(distance, gap);
    Decay decay = {0};
    for (int n = 0; n < levels * levels * levels; n++) {
        const int level[3] = {n % levels, n / levels % levels, n / levels / levels};
        if (level[0] > level[1] || level[1] > level[2])
            continue;
        /* The share of the element that this position and its symmetric ones stand for. */
        double share = (double[]){6, 3, 1}[(level[0] == level[1]) + (level[1] == level[2])];
        Section section[3];
        for (int d = 0; d < 3; d++) {
            section[d] = screen_section(wide, 0.5 + 0.5 * level[d] / (levels - 1));
            share *= (level[d] % (levels - 1) ? 1 : 0.5) / (levels - 1);
        }
        for (int k = 0; k < DIRECTIONS; k++) {
            const double size = fabs(short_range(&rules, section, gap[k]));
            decay.mean += share * size / DIRECTIONS;
            decay.most = fmax(decay.most, size);
        }
    }
    return decay;
}

static double table_potential(const HeatKernel *heat, const TimeRule *rule,
                              const Section section[3], const double gap[3]) {
    const int order = heat->basis.order;
    double potential = 0;
    for (int k = 0; k < rule->count; k++) {
        Stencil stencil;
        heat_stencil(heat, rule->time[k], 1, false, &stencil);
        double term = 4 * M_PI * rule->weight[k];
        for (int d = 0; d < 3; d++) {
            const double x = section[d].place + gap[d];
            double source[MAX_NODES], target[MAX_NODES], factor = 0;
            gsl_sf_legendre_Pl_array(order, 2 * section[d].place - 1, source);
            gsl_sf_legendre_Pl_array(order, 2 * (x - floor(x)) - 1, target);
            for (int out = 0; out <= order; out++)
                for (int in = 0; in <= order; in++)
                    factor +=
                        target[out] * stencil_entry(&stencil, -(int)floor(x), out, in) * source[in];
            term *= factor;
        }
        potential += term;
    }
    return potential;
}

double screen_mesh_error(int wide) {
    HeatKernel heat = {.reach = 3, .wide = wide};
    basis_init(&heat.basis, wide + 2);
    heat_solve_waves(&heat);
    screens_wide_stencil(wide, &heat.screen);
    TimeRule rule;
    if (!time_rule_choose(&rule, &heat, (double[]){1, 1, 1}, false, 1e-8))
        return NAN;
    const Section section[3] = {screen_section(wide, 0.7), screen_section(wide, 0.4),
                                screen_section(wide, 0.55)};
    double error = 0, peak = 0;
    for (int step = 4; step <= 40; step++) {
        const double r = 0.05 * step, gap[3] = {2 * r / 7, 6 * r / 7, 3 * r / 7};
        const double exact = 1 / r - screen_short_range(section, gap);
        error = fmax(error, fabs(table_potential(&heat, &rule, section, gap) - exact));
        peak = fmax(peak, exact);
    }
    return error / peak;
}
