#include "walls/flow.h"

#include "shared/cells.h"

/* A point on a wall is moved in by this share of the narrowest walled axis. With patterns, that
 * balances the error of the move against the rounding errors in their field. */
static const double closest = 1e-12, closest_to_patterns = 1e-8;

/* What may be left of a time integral whose integrand falls as a power. */
static const double tail = 1e-12;

static fep3m_boundary kind_of(const Flow *flow, int face) {
    return flow->rod[face / 2].end[face % 2];
}

/* Heat dies out exponentially if it is confined. Otherwise each axis with a potential wall makes
 * the tail of the integral fall as reach / sqrt(t), and a wall with a field undoes one of them.
 * With no such axis the data have zero mean, and the longest wave dies last. */
int flow_last_node(const Flow *flow, double reach) {
    if (flow->decay_rate > 0)
        return node_before(ROD_DEPTH / flow->decay_rate);
    int absorbing = 0;
    for (int a = 0; a < 3; a++) {
        reach = fmax(reach, flow->rod[a].length);
        absorbing += flow->rod[a].absorbs;
    }
    for (int face = 0; face < 6; face++)
        if (absorbing == 2 && kind_of(flow, face) == FEP3M_WALL_FIELD && flow->value[face] != 0)
            absorbing = 1;
    return node_before(reach * reach *
                       (absorbing ? pow(tail, -2.0 / absorbing) : ROD_DEPTH / (M_PI * M_PI)));
}

void flow_set(Flow *flow, const fep3m_box *box, const double value[6], Patterns *patterns) {
    int terms[3] = {0};
    for (int face = 0; face < 6; face++) {
        flow->value[face] = value[face];
        for (int k = 0; k < 2 && patterns; k++)
            if (terms[face_tangent(face, k)] < patterns->face[face].terms[k])
                terms[face_tangent(face, k)] = patterns->face[face].terms[k];
    }
    flow->decay_rate = 0;
    flow->margin = INFINITY;
    for (int a = 0; a < 3; a++) {
        Rod *rod = &flow->rod[a];
        rod_set(rod, box, a);
        if (rod->walled)
            flow->margin =
                fmin(flow->margin, rod->length * (patterns ? closest_to_patterns : closest));
        if (rod->absorbs && !axis_faces(box, a, FEP3M_OPEN))
            flow->decay_rate += rod->mode[0].wave * rod->mode[0].wave;
        if (patterns)
            blur_set(&patterns->blur[a], rod, terms[a]);
    }
    flow->patterns = patterns;
}

static bool has_pattern(const Flow *flow, int face) {
    return flow->patterns && flow->patterns->face[face].terms[0] > 0;
}

static double distance_to(const RodPoint point[3], int face) {
    return point[face / 2].distance[face % 2];
}

/* Returns the nearest potential wall, or -1. */
static int locate(const Flow *flow, const double s[3], RodPoint point[3]) {
    int nearest = -1;
    for (int a = 0; a < 3; a++) {
        const Rod *rod = &flow->rod[a];
        double inside = s[a];
        if (rod->end[0] == FEP3M_PERIODIC)
            inside = fmin(fmax(inside - rod->length * floor(inside / rod->length), 0), rod->length);
        if (rod->walled && rod->end[0] != FEP3M_OPEN)
            inside = fmax(inside, flow->margin);
        if (rod->walled && rod->end[1] != FEP3M_OPEN)
            inside = fmin(inside, fmin(rod->length - flow->margin, nextafter(rod->length, 0)));
        rod_locate(rod, inside, &point[a]);
        for (int face = 2 * a; face < 2 * a + 2; face++)
            if (kind_of(flow, face) == FEP3M_WALL_POTENTIAL &&
                (nearest < 0 || distance_to(point, face) < distance_to(point, nearest)))
                nearest = face;
    }
    return nearest;
}

/* The node at which heat from a face starts to arrive, or `node` if that is earlier. */
static int earlier_node(int node, const RodPoint point[3], int face) {
    const double distance = distance_to(point, face);
    const int arrival = node_before(distance * distance / (4 * ROD_DEPTH)) + 1;
    return arrival < node ? arrival : node;
}

/* The data at the point of a face that is nearest to `point`. */
static double data_beside(const Flow *flow, const RodPoint point[3], int face) {
    if (!has_pattern(flow, face))
        return flow->value[face];
    double fraction[2];
    for (int k = 0; k < 2; k++) {
        const int a = face_tangent(face, k);
        fraction[k] = point[a].distance[0] / flow->rod[a].length;
    }
    return flow->value[face] + pattern_value(&flow->patterns->face[face], fraction);
}

static void add_product(Harmonic *h, const Jet factor[3]) {
    h->potential += factor[0].value * factor[1].value * factor[2].value;
    for (int a = 0; a < 3; a++) {
        const double others = factor[(a + 1) % 3].value * factor[(a + 2) % 3].value;
        h->gradient[a] += factor[a].slope * others;
        h->strain[a] += factor[a].stretch * others;
    }
}

/* A shear slides the box along an axis that has no wall. Constant data do not feel it. */
static void add_shear(Harmonic *h, const Flow *flow, const Jet factor[3]) {
    for (int k = 3; k < 6; k++) {
        const int row = tensor_row[k], column = tensor_column[k];
        const int slide = flow->rod[row].walled ? column : row, across = row + column - slide;
        if (!flow->rod[slide].walled)
            h->strain[k] +=
                factor[slide].slope * factor[across].lever * factor[3 - row - column].value;
    }
}

static void add_constants(Harmonic *h, const RodState state[3], const double value[6],
                          const Instant *now) {
    for (int a = 0; a < 3; a++) {
        if (value[2 * a] == 0 && value[2 * a + 1] == 0)
            continue;
        Jet factor[3] = {state[0].survival, state[1].survival, state[2].survival};
        factor[a] = (Jet){0};
        for (int side = 0; side < 2; side++)
            jet_add(&factor[a], now->weight * value[2 * a + side], state[a].source[side]);
        add_product(h, factor);
    }
}

static void add_pattern(Harmonic *h, const Flow *flow, int face, Jet source,
                        Jet blurred[3][BLUR_TERMS]) {
    const Pattern *pattern = &flow->patterns->face[face];
    const int b = face_tangent(face, 0), c = face_tangent(face, 1);
    Jet factor[3];
    factor[face / 2] = source;
    for (int m = 0; m < pattern->terms[0]; m++) {
        Jet row = {0};
        for (int n = 0; n < pattern->terms[1]; n++)
            jet_add(&row, pattern->coefficient[m][n], blurred[c][n]);
        factor[b] = blurred[b][m];
        factor[c] = row;
        add_product(h, factor);
        add_shear(h, flow, factor);
    }
}

static void add_patterns(Harmonic *h, const Flow *flow, const RodPoint point[3],
                         const RodState state[3], const Instant *now) {
    Jet blurred[3][BLUR_TERMS];
    bool ready[3] = {false};
    for (int face = 0; face < 6; face++) {
        Jet source = {0};
        jet_add(&source, now->weight, state[face / 2].source[face % 2]);
        if (!has_pattern(flow, face) || (source.value == 0 && source.slope == 0))
            continue;
        source.lever = (face % 2 ? -1 : 1) * distance_to(point, face) * source.value;
        for (int k = 0; k < 2; k++) {
            const int a = face_tangent(face, k);
            if (!ready[a])
                blur_at(&flow->patterns->blur[a], &flow->rod[a], &point[a], now, blurred[a]);
            ready[a] = true;
        }
        add_pattern(h, flow, face, source, blurred);
    }
}

static void states_at(const Flow *flow, const RodPoint point[3], const Instant *now,
                      RodState state[3]) {
    for (int a = 0; a < 3; a++)
        state[a] = rod_state(&flow->rod[a], &point[a], now);
}

/* Potentials are measured from that of the nearest wall. Otherwise the time rule's error in that
 * wall's share would reach the field, divided by the distance. */
Harmonic flow_at(const Flow *flow, const double s[3]) {
    RodPoint point[3];
    const int nearest = locate(flow, s, point);
    Harmonic h = {.potential = nearest < 0 ? 0 : data_beside(flow, point, nearest)};
    double value[6];
    const int last = flow_last_node(flow, fabs(s[0]) + fabs(s[1]) + fabs(s[2]));
    int node = last + 1;
    for (int face = 0; face < 6; face++) {
        const bool held = kind_of(flow, face) == FEP3M_WALL_POTENTIAL;
        value[face] = flow->value[face] - (held ? h.potential : 0);
        if (value[face] != 0 || has_pattern(flow, face))
            node = earlier_node(node, point, face);
    }
    for (; node <= last; node++) {
        const Instant now = instant_at(node);
        RodState state[3];
        states_at(flow, point, &now, state);
        add_constants(&h, state, value, &now);
        if (flow->patterns)
            add_patterns(&h, flow, point, state, &now);
    }
    return h;
}

/* The shares sum to 1, which gives that of the nearest wall. */
void flow_shares(const Flow *flow, const double s[3], double share[6]) {
    RodPoint point[3];
    const int nearest = locate(flow, s, point);
    const int last = flow_last_node(flow, fabs(s[0]) + fabs(s[1]) + fabs(s[2]));
    int others[6], count = 0, node = last + 1;
    for (int face = 0; face < 6; face++) {
        share[face] = face == nearest;
        if (face != nearest && kind_of(flow, face) == FEP3M_WALL_POTENTIAL) {
            others[count++] = face;
            node = earlier_node(node, point, face);
        }
    }
    for (; node <= last; node++) {
        const Instant now = instant_at(node);
        RodState state[3];
        states_at(flow, point, &now, state);
        for (int k = 0; k < count; k++) {
            const int face = others[k];
            const double part = now.weight * state[face / 2].source[face % 2].value *
                                state[face_tangent(face, 0)].survival.value *
                                state[face_tangent(face, 1)].survival.value;
            share[face] += part;
            share[nearest] -= part;
        }
    }
}
