#include "walls/heat_line.h"

#include <limits.h>

/* Long times start at length^2 over this, when heat from one end has yet to reach the other. */
static const double long_time_divisor = 4.5 * DECAY_EXPONENT;

static bool end_is_wall(fep3m_boundary end) {
    return end == FEP3M_WALL_POTENTIAL || end == FEP3M_WALL_FIELD;
}

static LineMode mode_of(const HeatLine *line, int j) {
    const bool dirichlet[2] = {line->end[0] == FEP3M_WALL_POTENTIAL,
                               line->end[1] == FEP3M_WALL_POTENTIAL};
    LineMode mode = {.quarters =
                         line->walled ? 2 * j + dirichlet[0] + dirichlet[1] : 4 * ((j + 1) / 2),
                     .sine = line->walled ? dirichlet[0] : j > 0 && j % 2 == 0};
    mode.wave = mode.quarters * M_PI_2 / line->length;
    mode.norm = (mode.quarters ? 2 : 1) / line->length;
    mode.integral = mode.quarters ? 0 : line->length;
    for (int side = 0; side < 2 && line->walled; side++) {
        /* Seen from either end, a mode is a sine or a cosine, up to this sign. */
        const double sign = side && j % 2 ? -1 : 1;
        mode.source[side] = sign * mode.norm * (dirichlet[side] ? mode.wave : -1);
        mode.integral += dirichlet[side] ? sign / mode.wave : 0;
    }
    return mode;
}

void heat_line_set(HeatLine *line, const fep3m_box *box, int axis) {
    line->length = box->length[axis];
    line->end[0] = box->boundary[2 * axis];
    line->end[1] = box->boundary[2 * axis + 1];
    line->walled = axis_has_wall(box, axis);
    line->absorbs = axis_faces(box, axis, FEP3M_WALL_POTENTIAL) > 0;
    line->first_long = INT_MAX;
    if (axis_faces(box, axis, FEP3M_OPEN))
        return;
    line->first_long = node_before(line->length * line->length / long_time_divisor) + 1;
    for (int j = 0; j < LINE_MODES; j++)
        line->mode[j] = mode_of(line, j);
    for (int row = 0; row < LONG_TIME_NODES; row++) {
        const double t = time_node(line->first_long + row).t;
        int j = 0;
        for (; j < LINE_MODES && line->mode[j].wave * line->mode[j].wave * t < DECAY_EXPONENT; j++)
            line->decay[row][j] = exp(-line->mode[j].wave * line->mode[j].wave * t);
        line->active_modes[row] = j;
    }
}

void heat_line_locate(const HeatLine *line, double s, LinePoint *point) {
    point->distance[0] = s;
    point->distance[1] = line->length - s;
    if (line->first_long == INT_MAX)
        return;
    const double angle = M_PI * s / line->length, step_cos = cos(angle), step_sin = sin(angle);
    int quarters = line->mode[0].quarters;
    double cosine = cos(0.5 * quarters * angle), sine = sin(0.5 * quarters * angle);
    for (int j = 0; j < LINE_MODES; j++) {
        const LineMode *mode = &line->mode[j];
        for (; quarters < mode->quarters; quarters += 2) {
            const double next_cosine = cosine * step_cos - sine * step_sin;
            sine = sine * step_cos + cosine * step_sin;
            cosine = next_cosine;
        }
        point->value[j] = mode->sine ? sine : cosine;
        point->slope[j] = mode->wave * (mode->sine ? cosine : -sine);
    }
}

/* Each wall acts as the end of a half line. */
static LineState short_time_state(const HeatLine *line, const LinePoint *point,
                                  const TimeNode *now) {
    LineState state = {.survival.value = 1};
    const double per_root = 1 / now->root, rate = 0.5 * per_root * per_root;
    for (int side = 0; side < 2; side++) {
        const double u = point->distance[side], x = 0.5 * u * per_root, inward = side ? -1 : 1;
        if (!end_is_wall(line->end[side]) || x * x > DECAY_EXPONENT)
            continue;
        const double kernel = 0.5 * M_2_SQRTPI * per_root * exp(-x * x);
        double value = -kernel, slope = u * rate * kernel;
        if (line->end[side] == FEP3M_WALL_POTENTIAL) {
            jet_add(&state.survival, 1, (Jet){-erfc(x), inward * kernel, u * kernel, 0});
            value = slope;
            slope = rate * (1 - 2 * x * x) * kernel;
        }
        state.source[side] = (Jet){value, inward * slope, u * slope, 0};
    }
    return state;
}

static LineState long_time_state(const HeatLine *line, const LinePoint *point,
                                 const TimeNode *now) {
    LineState state = {0};
    const int row = heat_line_row(line, now);
    for (int j = 0; j < line->active_modes[row]; j++) {
        const LineMode *mode = &line->mode[j];
        const Jet jet = heat_line_mode(line, point, now, j);
        jet_add(&state.survival, mode->norm * mode->integral, jet);
        jet_add(&state.source[0], mode->source[0], jet);
        jet_add(&state.source[1], mode->source[1], jet);
    }
    /* A source's coefficients fall as 1 / length^2 at a potential wall, else as 1 / length. */
    for (int side = 0; side < 2; side++)
        state.source[side].stretch -=
            (line->end[side] == FEP3M_WALL_POTENTIAL ? 2 : 1) * state.source[side].value;
    return state;
}

LineState heat_line_state(const HeatLine *line, const LinePoint *point, const TimeNode *now) {
    return line->walled && now->node >= line->first_long ? long_time_state(line, point, now)
                                                         : short_time_state(line, point, now);
}

double heat_line_content(const HeatLine *line, const TimeNode *now) {
    if (now->node < line->first_long) {
        const int sinks =
            (line->end[0] == FEP3M_WALL_POTENTIAL) + (line->end[1] == FEP3M_WALL_POTENTIAL);
        return line->length - sinks * M_2_SQRTPI * now->root;
    }
    const int row = heat_line_row(line, now);
    double content = 0;
    for (int j = 0; j < line->active_modes[row]; j++) {
        const LineMode *mode = &line->mode[j];
        content += mode->norm * mode->integral * mode->integral * line->decay[row][j];
    }
    return content;
}
