#include "walls/heat_integral.h"

#include "shared/cells.h"

/* A point on a wall is moved in by this fraction of the narrowest walled axis. With wall functions,
 * that balances the error of the move against the rounding errors in their field. */
static const double closest = 1e-12, closest_to_functions = 1e-8;

/* What may be left of a time integral whose integrand falls as a power. */
static const double truncation_error = 1e-12;

static fep3m_boundary kind_of(const HeatIntegral *integral, int face) {
    return integral->line[face / 2].end[face % 2];
}

/* Heat dies out exponentially if it is confined. Otherwise each axis with a potential wall makes
 * the tail of the integral fall as reach / sqrt(t), and a wall with a field undoes one of them.
 * With no such axis the data have zero mean, and the longest wave dies last. */
int heat_integral_last_node(const HeatIntegral *integral, double reach) {
    if (integral->decay_rate > 0)
        return node_before(DECAY_EXPONENT / integral->decay_rate);
    int absorbing = 0;
    for (int a = 0; a < 3; a++) {
        reach = fmax(reach, integral->line[a].length);
        absorbing += integral->line[a].absorbs;
    }
    for (int face = 0; face < 6; face++)
        if (absorbing == 2 && kind_of(integral, face) == FEP3M_WALL_FIELD &&
            integral->value[face] != 0)
            absorbing = 1;
    return node_before(
        reach * reach *
        (absorbing ? pow(truncation_error, -2.0 / absorbing) : DECAY_EXPONENT / (M_PI * M_PI)));
}

void heat_integral_set(HeatIntegral *integral, const fep3m_box *box, const double value[6],
                       WallFunctions *functions) {
    int terms[3] = {0};
    for (int face = 0; face < 6; face++) {
        integral->value[face] = value[face];
        for (int k = 0; k < 2 && functions; k++)
            if (terms[face_tangent(face, k)] < functions->face[face].terms[k])
                terms[face_tangent(face, k)] = functions->face[face].terms[k];
    }
    integral->decay_rate = 0;
    integral->margin = INFINITY;
    for (int a = 0; a < 3; a++) {
        HeatLine *line = &integral->line[a];
        heat_line_set(line, box, a);
        if (line->walled)
            integral->margin =
                fmin(integral->margin, line->length * (functions ? closest_to_functions : closest));
        if (line->absorbs && !axis_faces(box, a, FEP3M_OPEN))
            integral->decay_rate += line->mode[0].wave * line->mode[0].wave;
        if (functions)
            smoothing_set(&functions->smoothing[a], line, terms[a]);
    }
    integral->functions = functions;
}

static bool has_function(const HeatIntegral *integral, int face) {
    return integral->functions && integral->functions->face[face].terms[0] > 0;
}

static double distance_to(const LinePoint point[3], int face) {
    return point[face / 2].distance[face % 2];
}

/* Returns the nearest potential wall, or -1. */
static int locate(const HeatIntegral *integral, const double s[3], LinePoint point[3]) {
    int nearest = -1;
    for (int a = 0; a < 3; a++) {
        const HeatLine *line = &integral->line[a];
        double inside = s[a];
        if (line->end[0] == FEP3M_PERIODIC)
            inside =
                fmin(fmax(inside - line->length * floor(inside / line->length), 0), line->length);
        if (line->walled && line->end[0] != FEP3M_OPEN)
            inside = fmax(inside, integral->margin);
        if (line->walled && line->end[1] != FEP3M_OPEN)
            inside =
                fmin(inside, fmin(line->length - integral->margin, nextafter(line->length, 0)));
        heat_line_locate(line, inside, &point[a]);
        for (int face = 2 * a; face < 2 * a + 2; face++)
            if (kind_of(integral, face) == FEP3M_WALL_POTENTIAL &&
                (nearest < 0 || distance_to(point, face) < distance_to(point, nearest)))
                nearest = face;
    }
    return nearest;
}

/* The node at which heat from a face starts to arrive, or `node` if that is earlier. */
static int earlier_node(int node, const LinePoint point[3], int face) {
    const double distance = distance_to(point, face);
    const int arrival = node_before(distance * distance / (4 * DECAY_EXPONENT)) + 1;
    return arrival < node ? arrival : node;
}

/* The data at the point of a face that is nearest to `point`. */
static double nearest_data(const HeatIntegral *integral, const LinePoint point[3], int face) {
    if (!has_function(integral, face))
        return integral->value[face];
    double fraction[2];
    for (int k = 0; k < 2; k++) {
        const int a = face_tangent(face, k);
        fraction[k] = point[a].distance[0] / integral->line[a].length;
    }
    return integral->value[face] + series_value(&integral->functions->face[face], fraction);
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
static void add_shear(Harmonic *h, const HeatIntegral *integral, const Jet factor[3]) {
    for (int k = 3; k < 6; k++) {
        const int row = tensor_row[k], column = tensor_column[k];
        const int slide = integral->line[row].walled ? column : row, across = row + column - slide;
        if (!integral->line[slide].walled)
            h->strain[k] +=
                factor[slide].slope * factor[across].first_moment * factor[3 - row - column].value;
    }
}

static void add_constants(Harmonic *h, const LineState state[3], const double value[6],
                          const TimeNode *now) {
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

static void add_function(Harmonic *h, const HeatIntegral *integral, int face, Jet source,
                         Jet smoothed[3][SMOOTHING_TERMS]) {
    const Series *series = &integral->functions->face[face];
    const int b = face_tangent(face, 0), c = face_tangent(face, 1);
    Jet factor[3];
    factor[face / 2] = source;
    for (int m = 0; m < series->terms[0]; m++) {
        Jet row = {0};
        for (int n = 0; n < series->terms[1]; n++)
            jet_add(&row, series->coefficient[m][n], smoothed[c][n]);
        factor[b] = smoothed[b][m];
        factor[c] = row;
        add_product(h, factor);
        add_shear(h, integral, factor);
    }
}

static void add_functions(Harmonic *h, const HeatIntegral *integral, const LinePoint point[3],
                          const LineState state[3], const TimeNode *now) {
    Jet smoothed[3][SMOOTHING_TERMS];
    bool ready[3] = {false};
    for (int face = 0; face < 6; face++) {
        Jet source = {0};
        jet_add(&source, now->weight, state[face / 2].source[face % 2]);
        if (!has_function(integral, face) || (source.value == 0 && source.slope == 0))
            continue;
        source.first_moment = (face % 2 ? -1 : 1) * distance_to(point, face) * source.value;
        for (int k = 0; k < 2; k++) {
            const int a = face_tangent(face, k);
            if (!ready[a])
                smoothing_at(&integral->functions->smoothing[a], &integral->line[a], &point[a], now,
                             smoothed[a]);
            ready[a] = true;
        }
        add_function(h, integral, face, source, smoothed);
    }
}

static void states_at(const HeatIntegral *integral, const LinePoint point[3], const TimeNode *now,
                      LineState state[3]) {
    for (int a = 0; a < 3; a++)
        state[a] = heat_line_state(&integral->line[a], &point[a], now);
}

/* Potentials are measured from that of the nearest wall. Otherwise the time rule's error in that
 * wall's term would reach the field, divided by the distance. */
Harmonic heat_integral_at(const HeatIntegral *integral, const double s[3]) {
    LinePoint point[3];
    const int nearest = locate(integral, s, point);
    Harmonic h = {.potential = nearest < 0 ? 0 : nearest_data(integral, point, nearest)};
    double value[6];
    const int last = heat_integral_last_node(integral, fabs(s[0]) + fabs(s[1]) + fabs(s[2]));
    int node = last + 1;
    for (int face = 0; face < 6; face++) {
        const bool dirichlet = kind_of(integral, face) == FEP3M_WALL_POTENTIAL;
        value[face] = integral->value[face] - (dirichlet ? h.potential : 0);
        if (value[face] != 0 || has_function(integral, face))
            node = earlier_node(node, point, face);
    }
    for (; node <= last; node++) {
        const TimeNode now = time_node(node);
        LineState state[3];
        states_at(integral, point, &now, state);
        add_constants(&h, state, value, &now);
        if (integral->functions)
            add_functions(&h, integral, point, state, &now);
    }
    return h;
}

/* The potentials sum to 1, which gives that of the nearest wall. */
void heat_integral_unit_potentials(const HeatIntegral *integral, const double s[3],
                                   double unit_potential[6]) {
    LinePoint point[3];
    const int nearest = locate(integral, s, point);
    const int last = heat_integral_last_node(integral, fabs(s[0]) + fabs(s[1]) + fabs(s[2]));
    int others[6], count = 0, node = last + 1;
    for (int face = 0; face < 6; face++) {
        unit_potential[face] = face == nearest;
        if (face != nearest && kind_of(integral, face) == FEP3M_WALL_POTENTIAL) {
            others[count++] = face;
            node = earlier_node(node, point, face);
        }
    }
    for (; node <= last; node++) {
        const TimeNode now = time_node(node);
        LineState state[3];
        states_at(integral, point, &now, state);
        for (int k = 0; k < count; k++) {
            const int face = others[k];
            const double part = now.weight * state[face / 2].source[face % 2].value *
                                state[face_tangent(face, 0)].survival.value *
                                state[face_tangent(face, 1)].survival.value;
            unit_potential[face] += part;
            unit_potential[nearest] -= part;
        }
    }
}
