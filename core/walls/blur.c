#include "walls/blur.h"

#include <gsl/gsl_integration.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* A Gaussian cut at ROD_DEPTH, and any mode of a rod, is a polynomial of this degree. */
enum { KERNEL_DEGREE = 86 };

/* GSL holds both of these rules as constants, so it allocates nothing for them. */
static void set_rule(Blur *blur) {
    blur->points =
        blur->terms + KERNEL_DEGREE <= BLUR_MOST_POINTS ? BLUR_MOST_POINTS / 2 : BLUR_MOST_POINTS;
    gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(blur->points);
    for (int i = 0; i < blur->points; i++)
        gsl_integration_glfixed_point(0, 1, i, &blur->point[i], &blur->weight[i], rule);
    gsl_integration_glfixed_table_free(rule);
}

void blur_set(Blur *blur, const Rod *rod, int terms) {
    blur->terms = terms + 1;
    set_rule(blur);
    memset(blur->share, 0, sizeof blur->share);
    for (int i = 0; i < blur->points && rod->first_long != INT_MAX; i++) {
        RodPoint point;
        double polynomial[BLUR_TERMS];
        rod_locate(rod, blur->point[i] * rod->length, &point);
        chebyshev_values(blur->point[i], blur->terms, polynomial);
        for (int j = 0; j < ROD_MODES; j++)
            for (int m = 0; m < blur->terms; m++)
                blur->share[j][m] += rod->mode[j].norm * rod->length * blur->weight[i] *
                                     point.value[j] * polynomial[m];
    }
}

/* The point itself, or its image in an end. */
typedef struct {
    double distance[2]; /* from each end, negative beyond it */
    double sign, direction;
} Image;

static void add_image(const Blur *blur, const Rod *rod, Image image, const Instant *now, Jet *jet) {
    const double radius = 2 * sqrt(ROD_DEPTH) * now->root, rate = 0.5 / now->t;
    const double low = fmax(-radius, -image.distance[0]), high = fmin(radius, image.distance[1]);
    const double scale = image.sign * (high - low) * 0.25 * M_2_SQRTPI / now->root;
    for (int i = 0; i < blur->points && low < high; i++) {
        const double gap = low + (high - low) * blur->point[i], spread = rate * gap * gap;
        const double value = scale * blur->weight[i] * exp(-0.5 * spread);
        const Jet kernel = {value, image.direction * rate * gap * value, (1 - spread) * value, 0};
        double polynomial[BLUR_TERMS];
        chebyshev_values((image.distance[0] + gap) / rod->length, blur->terms, polynomial);
        for (int m = 0; m < blur->terms; m++)
            jet_add(&jet[m], polynomial[m], kernel);
    }
}

static void add_short(const Blur *blur, const Rod *rod, const RodPoint *point, const Instant *now,
                      Jet *jet) {
    add_image(blur, rod, (Image){{point->distance[0], point->distance[1]}, 1, 1}, now, jet);
    for (int side = 0; side < 2; side++) {
        if (rod->end[side] == FEP3M_OPEN)
            continue;
        Image image = {.sign = rod->end[side] == FEP3M_WALL_POTENTIAL ? -1 : 1,
                       .direction = rod->walled ? -1 : 1};
        image.distance[side] = -point->distance[rod->walled ? side : !side];
        image.distance[!side] = rod->length - image.distance[side];
        add_image(blur, rod, image, now, jet);
    }
}

static void add_long(const Blur *blur, const Rod *rod, const RodPoint *point, const Instant *now,
                     Jet *jet) {
    const int row = rod_row(rod, now);
    for (int j = 0; j < rod->live[row]; j++) {
        const Jet mode = rod_mode_jet(rod, point, now, j);
        for (int m = 0; m < blur->terms; m++)
            jet_add(&jet[m], blur->share[j][m], mode);
    }
}

void blur_at(const Blur *blur, const Rod *rod, const RodPoint *point, const Instant *now,
             Jet jet[BLUR_TERMS]) {
    memset(jet, 0, blur->terms * sizeof *jet);
    (now->node < rod->first_long ? add_short : add_long)(blur, rod, point, now, jet);
    /* Between walls, by the recurrence for s' times a polynomial; else the kernel is a Gaussian. */
    for (int m = 0; m + 1 < blur->terms; m++) {
        const double moment = jet[abs(m - 1)].value + 2 * jet[m].value + jet[m + 1].value;
        jet[m].lever = rod->walled ? point->distance[0] * jet[m].value - rod->length * moment / 4
                                   : -2 * now->t * jet[m].slope;
    }
}
