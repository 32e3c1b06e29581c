#include "walls/rod.h"

#include <limits.h>

/* Long times start at length^2 over this, when heat from one end has yet to reach the other. */
static const double crossing = 4.5 * ROD_DEPTH;

static bool end_is_wall(fep3m_boundary end) {
    return end == FEP3M_WALL_POTENTIAL || end == FEP3M_WALL_FIELD;
}

static RodMode mode_of(const Rod *rod, int j) {
    const bool held[2] = {rod->end[0] == FEP3M_WALL_POTENTIAL, rod->end[1] == FEP3M_WALL_POTENTIAL};
    RodMode mode = {.quarters = rod->walled ? 2 * j + held[0] + held[1] : 4 * ((j + 1) / 2),
                    .sine = rod->walled ? held[0] : j > 0 && j % 2 == 0};
    mode.wave = mode.quarters * M_PI_2 / rod->length;
    mode.norm = (mode.quarters ? 2 : 1) / rod->length;
    mode.integral = mode.quarters ? 0 : rod->length;
    for (int side = 0; side < 2 && rod->walled; side++) {
        /* Seen from either end, a mode is a sine or a cosine, up to this sign. */
        const double sign = side && j % 2 ? -1 : 1;
        mode.source[side] = sign * mode.norm * (held[side] ? mode.wave : -1);
        mode.integral += held[side] ? sign / mode.wave : 0;
    }
    return mode;
}

void rod_set(Rod *rod, const fep3m_box *box, int axis) {
    rod->length = box->length[axis];
    rod->end[0] = box->boundary[2 * axis];
    rod->end[1] = box->boundary[2 * axis + 1];
    rod->walled = axis_has_wall(box, axis);
    rod->absorbs = axis_faces(box, axis, FEP3M_WALL_POTENTIAL) > 0;
    rod->first_long = INT_MAX;
    if (axis_faces(box, axis, FEP3M_OPEN))
        return;
    rod->first_long = node_before(rod->length * rod->length / crossing) + 1;
    for (int j = 0; j < ROD_MODES; j++)
        rod->mode[j] = mode_of(rod, j);
    for (int row = 0; row < ROD_LONG_NODES; row++) {
        const double t = instant_at(rod->first_long + row).t;
        int j = 0;
        for (; j < ROD_MODES && rod->mode[j].wave * rod->mode[j].wave * t < ROD_DEPTH; j++)
            rod->decay[row][j] = exp(-rod->mode[j].wave * rod->mode[j].wave * t);
        rod->live[row] = j;
    }
}

void rod_locate(const Rod *rod, double s, RodPoint *point) {
    point->distance[0] = s;
    point->distance[1] = rod->length - s;
    if (rod->first_long == INT_MAX)
        return;
    const double angle = M_PI * s / rod->length, turn_cos = cos(angle), turn_sin = sin(angle);
    int quarters = rod->mode[0].quarters;
    double cosine = cos(0.5 * quarters * angle), sine = sin(0.5 * quarters * angle);
    for (int j = 0; j < ROD_MODES; j++) {
        const RodMode *mode = &rod->mode[j];
        for (; quarters < mode->quarters; quarters += 2) {
            const double turned = cosine * turn_cos - sine * turn_sin;
            sine = sine * turn_cos + cosine * turn_sin;
            cosine = turned;
        }
        point->value[j] = mode->sine ? sine : cosine;
        point->slope[j] = mode->wave * (mode->sine ? cosine : -sine);
    }
}

/* Each wall acts as the end of a half line. */
static RodState short_state(const Rod *rod, const RodPoint *point, const Instant *now) {
    RodState state = {.survival.value = 1};
    const double per_root = 1 / now->root, rate = 0.5 * per_root * per_root;
    for (int side = 0; side < 2; side++) {
        const double u = point->distance[side], x = 0.5 * u * per_root, inward = side ? -1 : 1;
        if (!end_is_wall(rod->end[side]) || x * x > ROD_DEPTH)
            continue;
        const double kernel = 0.5 * M_2_SQRTPI * per_root * exp(-x * x);
        double value = -kernel, slope = u * rate * kernel;
        if (rod->end[side] == FEP3M_WALL_POTENTIAL) {
            jet_add(&state.survival, 1, (Jet){-erfc(x), inward * kernel, u * kernel, 0});
            value = slope;
            slope = rate * (1 - 2 * x * x) * kernel;
        }
        state.source[side] = (Jet){value, inward * slope, u * slope, 0};
    }
    return state;
}

static RodState long_state(const Rod *rod, const RodPoint *point, const Instant *now) {
    RodState state = {0};
    const int row = rod_row(rod, now);
    for (int j = 0; j < rod->live[row]; j++) {
        const RodMode *mode = &rod->mode[j];
        const Jet jet = rod_mode_jet(rod, point, now, j);
        jet_add(&state.survival, mode->norm * mode->integral, jet);
        jet_add(&state.source[0], mode->source[0], jet);
        jet_add(&state.source[1], mode->source[1], jet);
    }
    /* A source's coefficients fall as 1 / length^2 at a potential wall, else as 1 / length. */
    for (int side = 0; side < 2; side++)
        state.source[side].stretch -=
            (rod->end[side] == FEP3M_WALL_POTENTIAL ? 2 : 1) * state.source[side].value;
    return state;
}

RodState rod_state(const Rod *rod, const RodPoint *point, const Instant *now) {
    return rod->walled && now->node >= rod->first_long ? long_state(rod, point, now)
                                                       : short_state(rod, point, now);
}

double rod_content(const Rod *rod, const Instant *now) {
    if (now->node < rod->first_long) {
        const int sinks =
            (rod->end[0] == FEP3M_WALL_POTENTIAL) + (rod->end[1] == FEP3M_WALL_POTENTIAL);
        return rod->length - sinks * M_2_SQRTPI * now->root;
    }
    const int row = rod_row(rod, now);
    double content = 0;
    for (int j = 0; j < rod->live[row]; j++) {
        const RodMode *mode = &rod->mode[j];
        content += mode->norm * mode->integral * mode->integral * rod->decay[row][j];
    }
    return content;
}
