/* The heat equation on one axis of the box, with zero boundary data. A harmonic function is a time
 * integral of products of three such solutions (docs/walls.md, "Method"). At short times the two
 * ends do not feel each other; at long times a few eigenfunctions are left. */
#ifndef FEP3M_HEAT_LINE_H
#define FEP3M_HEAT_LINE_H

#include "walls/faces.h"

#include <math.h>

/* The time rule is the trapezoid rule in ln t, with a relative error near 1e-11. Whatever has
 * fallen to exp(-DECAY_EXPONENT) is dropped. */
enum { NODES_PER_E_FOLD = 3, DECAY_EXPONENT = 36, LINE_MODES = 25, LONG_TIME_NODES = 26 };

typedef struct {
    int node;
    double t, root, weight; /* root = sqrt(t) */
} TimeNode;

/* The last node not after t. */
static inline int node_before(double t) {
    return (int)floor(NODES_PER_E_FOLD * log(t));
}

static inline TimeNode time_node(int node) {
    const double root = exp(0.5 * node / NODES_PER_E_FOLD);
    return (TimeNode){node, root * root, root, root * root / NODES_PER_E_FOLD};
}

/* A function of the position s along the line, with what its strain derivatives need. */
typedef struct {
    double value, slope;
    double stretch;      /* derivative when s and the line grow together */
    double first_moment; /* the value, with each source point s' weighted by s - s' */
} Jet;

static inline void jet_add(Jet *sum, double weight, Jet jet) {
    /* Rounded before they are added, so that equal and opposite terms cancel exactly. */
    const Jet term = {weight * jet.value, weight * jet.slope, weight * jet.stretch,
                      weight * jet.first_moment};
    *sum = (Jet){sum->value + term.value, sum->slope + term.slope, sum->stretch + term.stretch,
                 sum->first_moment + term.first_moment};
}

typedef struct {
    int quarters; /* quarter waves in the line */
    bool sine;    /* or cosine, from the low end */
    double wave, norm, integral;
    double source[2]; /* its coefficient in LineState.source */
} LineMode;

typedef struct {
    double length;
    fep3m_boundary end[2];
    bool walled, absorbs; /* has a wall; has a potential wall */
    int first_long;       /* the first node of the long times; they never come with an open end */
    LineMode mode[LINE_MODES];
    /* By node from first_long, the last of which stands for all later ones. */
    int active_modes[LONG_TIME_NODES];         /* modes not yet dropped */
    double decay[LONG_TIME_NODES][LINE_MODES]; /* exp(-wave^2 t) */
} HeatLine;

typedef struct {
    double distance[2];                          /* from each end */
    double value[LINE_MODES], slope[LINE_MODES]; /* of the modes */
} LinePoint;

typedef struct {
    Jet survival;  /* what is left of a uniform unit temperature */
    Jet source[2]; /* the response to a pulse of unit data on each wall */
} LineState;

void heat_line_set(HeatLine *line, const fep3m_box *box, int axis);

/* The row of `active_modes` and `decay` for a long time. */
static inline int heat_line_row(const HeatLine *line, const TimeNode *now) {
    const int row = now->node - line->first_long;
    return row < LONG_TIME_NODES ? row : LONG_TIME_NODES - 1;
}

/* What is left of an active mode at a long time. */
static inline Jet heat_line_mode(const HeatLine *line, const LinePoint *point, const TimeNode *now,
                                 int j) {
    const double decay = line->decay[heat_line_row(line, now)][j], wave = line->mode[j].wave;
    const double value = decay * point->value[j];
    return (Jet){value, decay * point->slope[j], 2 * wave * wave * now->t * value, 0};
}

/* `s` is measured from the low end. */
void heat_line_locate(const HeatLine *line, double s, LinePoint *point);

/* Leaves the first moments zero. */
LineState heat_line_state(const HeatLine *line, const LinePoint *point, const TimeNode *now);

/* The integral of the survival over a line with no open end. */
double heat_line_content(const HeatLine *line, const TimeNode *now);

#endif
