#include "walls/smoothing.h"

#include <gsl/gsl_integration.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* A Gaussian cut at DECAY_EXPONENT, and any mode of a line, is a polynomial of this degree. */
enum { KERNEL_DEGREE = 86 };

/* GSL holds both of these rules as constants, so it allocates nothing for them. */
static void set_rule(Smoothing *smoothing) {
    smoothing->points = smoothing->terms + KERNEL_DEGREE <= SMOOTHING_MOST_POINTS
                            ? SMOOTHING_MOST_POINTS / 2
                            : SMOOTHING_MOST_POINTS;
    gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(smoothing->points);
    for (int i = 0; i < smoothing->points; i++)
        gsl_integration_glfixed_point(0, 1, i, &smoothing->point[i], &smoothing->weight[i], rule);
    gsl_integration_glfixed_table_free(rule);
}

void smoothing_set(Smoothing *smoothing, const HeatLine *line, int terms) {
    smoothing->terms = terms + 1;
    set_rule(smoothing);
    memset(smoothing->projection, 0, sizeof smoothing->projection);
    for (int i = 0; i < smoothing->points && line->first_long != INT_MAX; i++) {
        LinePoint point;
        double polynomial[SMOOTHING_TERMS];
        heat_line_locate(line, smoothing->point[i] * line->length, &point);
        chebyshev_values(smoothing->point[i], smoothing->terms, polynomial);
        for (int j = 0; j < LINE_MODES; j++)
            for (int m = 0; m < smoothing->terms; m++)
                smoothing->projection[j][m] += line->mode[j].norm * line->length *
                                               smoothing->weight[i] * point.value[j] *
                                               polynomial[m];
    }
}

/* The point itself, or its image in an end. */
typedef struct {
    double distance[2]; /* from each end, negative beyond it */
    double sign, direction;
} Image;

static void add_image(const Smoothing *smoothing, const HeatLine *line, Image image,
                      const TimeNode *now, Jet *jet) {
    const double radius = 2 * sqrt(DECAY_EXPONENT) * now->root, rate = 0.5 / now->t;
    const double low = fmax(-radius, -image.distance[0]), high = fmin(radius, image.distance[1]);
    const double scale = image.sign * (high - low) * 0.25 * M_2_SQRTPI / now->root;
    for (int i = 0; i < smoothing->points && low < high; i++) {
        const double gap = low + (high - low) * smoothing->point[i], spread = rate * gap * gap;
        const double value = scale * smoothing->weight[i] * exp(-0.5 * spread);
        const Jet kernel = {value, image.direction * rate * gap * value, (1 - spread) * value, 0};
        double polynomial[SMOOTHING_TERMS];
        chebyshev_values((image.distance[0] + gap) / line->length, smoothing->terms, polynomial);
        for (int m = 0; m < smoothing->terms; m++)
            jet_add(&jet[m], polynomial[m], kernel);
    }
}

static void add_short_time(const Smoothing *smoothing, const HeatLine *line, const LinePoint *point,
                           const TimeNode *now, Jet *jet) {
    add_image(smoothing, line, (Image){{point->distance[0], point->distance[1]}, 1, 1}, now, jet);
    for (int side = 0; side < 2; side++) {
        if (line->end[side] == FEP3M_OPEN)
            continue;
        Image image = {.sign = line->end[side] == FEP3M_WALL_POTENTIAL ? -1 : 1,
                       .direction = line->walled ? -1 : 1};
        image.distance[side] = -point->distance[line->walled ? side : !side];
        image.distance[!side] = line->length - image.distance[side];
        add_image(smoothing, line, image, now, jet);
    }
}

static void add_long_time(const Smoothing *smoothing, const HeatLine *line, const LinePoint *point,
                          const TimeNode *now, Jet *jet) {
    const int row = heat_line_row(line, now);
    for (int j = 0; j < line->active_modes[row]; j++) {
        const Jet mode = heat_line_mode(line, point, now, j);
        for (int m = 0; m < smoothing->terms; m++)
            jet_add(&jet[m], smoothing->projection[j][m], mode);
    }
}

void smoothing_at(const Smoothing *smoothing, const HeatLine *line, const LinePoint *point,
                  const TimeNode *now, Jet jet[SMOOTHING_TERMS]) {
    memset(jet, 0, smoothing->terms * sizeof *jet);
    (now->node < line->first_long ? add_short_time : add_long_time)(smoothing, line, point, now,
                                                                    jet);
    /* Between walls, by the recurrence for s' times a polynomial; else the kernel is a Gaussian. */
    for (int m = 0; m + 1 < smoothing->terms; m++) {
        const double moment = jet[abs(m - 1)].value + 2 * jet[m].value + jet[m + 1].value;
        jet[m].first_moment = line->walled
                                  ? point->distance[0] * jet[m].value - line->length * moment / 4
                                  : -2 * now->t * jet[m].slope;
    }
}
