/* Heat flow along one axis of the box, with zero data at its ends. A harmonic function is a time
 * integral of products of three such flows (docs/walls.md, "Method"). At short times the two ends
 * do not feel each other; at long times a few eigenfunctions are left. */
#ifndef FEP3M_ROD_H
#define FEP3M_ROD_H

#include "walls/faces.h"

#include <math.h>

/* The time rule is the trapezoid rule in ln t, with a relative error near 1e-11. Whatever has
 * fallen to exp(-ROD_DEPTH) is dropped. */
enum { NODES_PER_E_FOLD = 3, ROD_DEPTH = 36, ROD_MODES = 25, ROD_LONG_NODES = 26 };

typedef struct {
    int node;
    double t, root, weight; /* root = sqrt(t) */
} Instant;

/* The last node not after t. */
static inline int node_before(double t) {
    return (int)floor(NODES_PER_E_FOLD * log(t));
}

static inline Instant instant_at(int node) {
    const double root = exp(0.5 * node / NODES_PER_E_FOLD);
    return (Instant){node, root * root, root, root * root / NODES_PER_E_FOLD};
}

/* A function of the position s along the rod, with what its strain derivatives need. */
typedef struct {
    double value, slope;
    double stretch; /* derivative when s and the rod grow together */
    double lever;   /* the value, with each source point s' weighted by s - s' */
} Jet;

static inline void jet_add(Jet *sum, double weight, Jet jet) {
    /* Rounded before they are added, so that equal and opposite terms cancel exactly. */
    const Jet term = {weight * jet.value, weight * jet.slope, weight * jet.stretch,
                      weight * jet.lever};
    *sum = (Jet){sum->value + term.value, sum->slope + term.slope, sum->stretch + term.stretch,
                 sum->lever + term.lever};
}

typedef struct {
    int quarters; /* quarter waves in the rod */
    bool sine;    /* or cosine, from the low end */
    double wave, norm, integral;
    double source[2]; /* its coefficient in RodState.source */
} RodMode;

typedef struct {
    double length;
    fep3m_boundary end[2];
    bool walled, absorbs; /* has a wall; has a potential wall */
    int first_long;       /* the first node of the long times; they never come with an open end */
    RodMode mode[ROD_MODES];
    /* By node from first_long, the last of which stands for all later ones. */
    int live[ROD_LONG_NODES];                /* modes not yet dropped */
    double decay[ROD_LONG_NODES][ROD_MODES]; /* exp(-wave^2 t) */
} Rod;

typedef struct {
    double distance[2];                        /* from each end */
    double value[ROD_MODES], slope[ROD_MODES]; /* of the modes */
} RodPoint;

typedef struct {
    Jet survival;  /* what is left of a uniform unit temperature */
    Jet source[2]; /* the response to a pulse of unit data on each wall */
} RodState;

void rod_set(Rod *rod, const fep3m_box *box, int axis);

/* The row of `live` and `decay` for a long time. */
static inline int rod_row(const Rod *rod, const Instant *now) {
    const int row = now->node - rod->first_long;
    return row < ROD_LONG_NODES ? row : ROD_LONG_NODES - 1;
}

/* What is left of a live mode at a long time. */
static inline Jet rod_mode_jet(const Rod *rod, const RodPoint *point, const Instant *now, int j) {
    const double decay = rod->decay[rod_row(rod, now)][j], wave = rod->mode[j].wave;
    const double value = decay * point->value[j];
    return (Jet){value, decay * point->slope[j], 2 * wave * wave * now->t * value, 0};
}

/* `s` is measured from the low end. */
void rod_locate(const Rod *rod, double s, RodPoint *point);

/* Leaves the levers zero. */
RodState rod_state(const Rod *rod, const RodPoint *point, const Instant *now);

/* The integral of the survival over a rod with no open end. */
double rod_content(const Rod *rod, const Instant *now);

#endif
