/* Let u be the potential when one potential wall is at 1 and all other data are 0. By Green's
 * identity, that wall holds -q u for each charge q, plus 1 / (4 pi) times the integrals of
 * V du/dn over the potential walls and of E u over the field walls. */
#include "walls/induced.h"

/* In box lengths. The integrals over field walls converge as sqrt(t) at short times. */
static const double shortest_root = 1e-13;

void induced_by_charge(const fep3m_box *box, const HeatIntegral *integral, const double s[3],
                       double charge, double wall_charge[6]) {
    double unit_potential[6];
    if (axes_with(box, FEP3M_WALL_POTENTIAL) > 1) {
        heat_integral_unit_potentials(integral, s, unit_potential);
    } else {
        for (int face = 0; face < 6; face++) {
            const double fraction = s[face / 2] / box->length[face / 2];
            unit_potential[face] = !face_has_potential(box, face)       ? 0
                                   : !face_has_potential(box, face ^ 1) ? 1
                                   : face % 2                           ? fraction
                                                                        : 1 - fraction;
        }
    }
    for (int face = 0; face < 6; face++)
        wall_charge[face] -= charge * unit_potential[face];
}

static double infinite_if(bool infinite, double amount) {
    return infinite && amount != 0 ? copysign(INFINITY, amount) : amount;
}

/* The integral of a constant over the whole wall. */
static double over_wall(const fep3m_box *box, int face, double value) {
    return infinite_if(face_is_unbounded(box, face), value * face_area(box, face));
}

/* The integral of a face's function, weighted by the fraction of the box along `axis` unless that
 * is the face's normal. */
static double over_function(const fep3m_box *box, const WallFunctions *functions, int face,
                            int axis) {
    if (!functions)
        return 0;
    return face_area(box, face) * series_mean(&functions->face[face], axis == face_tangent(face, 0),
                                              axis == face_tangent(face, 1));
}

/* The outward flux of the field through a field wall. */
static double wall_flux(const fep3m_box *box, const WallFunctions *functions, int face) {
    return over_wall(box, face, box->wall_value[face]) +
           over_function(box, functions, face, face / 2);
}

/* 4 pi times the charge, where only this face's axis has potential walls, so that u is linear. */
static double plate_flux(const fep3m_box *box, const WallFunctions *functions, int face) {
    const int a = face / 2, opposite = face ^ 1;
    const double *value = box->wall_value;
    const bool pair = face_has_potential(box, opposite);
    double flux = face_has_field(box, opposite) ? wall_flux(box, functions, opposite) : 0;
    if (pair)
        flux =
            (over_wall(box, face, value[face] - value[opposite]) +
             over_function(box, functions, face, a) - over_function(box, functions, opposite, a)) /
            box->length[a];
    for (int k = 0; k < 2; k++) {
        const int low = 2 * face_tangent(face, k);
        flux += over_wall(box, low, value[low] + value[low + 1]) * (pair ? 0.5 : 1);
        for (int adjacent = low; adjacent < low + 2; adjacent++) {
            const double all = over_function(box, functions, adjacent, adjacent / 2);
            const double upper = over_function(box, functions, adjacent, a);
            flux += !pair ? all : face % 2 ? upper : all - upper;
        }
    }
    return flux;
}

static LineState state_on(const HeatIntegral *integral, int face, const TimeNode *now) {
    const HeatLine *line = &integral->line[face / 2];
    LinePoint point;
    heat_line_locate(line, face % 2 * line->length, &point);
    return heat_line_state(line, &point, now);
}

/* An open axis counts as 1, since only the sign of the result then matters. */
static double content_of(const fep3m_box *box, const HeatIntegral *integral, int a,
                         const TimeNode *now) {
    return axis_faces(box, a, FEP3M_OPEN) ? 1 : heat_line_content(&integral->line[a], now);
}

/* The time integrand of the opposite wall's part. */
static double from_opposite(const fep3m_box *box, const HeatIntegral *integral, int face,
                            const TimeNode *now) {
    const int opposite = face ^ 1;
    const Jet u = state_on(integral, opposite, now).source[face % 2];
    const double *value = box->wall_value, outward = opposite % 2 ? 1 : -1;
    const double density = face_has_potential(box, opposite)
                               ? (value[opposite] - value[face]) * outward * u.slope
                               : value[opposite] * u.value;
    return density * content_of(box, integral, face_tangent(face, 0), now) *
           content_of(box, integral, face_tangent(face, 1), now);
}

/* The same for the field walls of the face's tangent k. By the symmetry of the heat kernel, the
 * integral of a wall's source along the line is the slope of the survival at that wall. */
static double from_adjacent(const fep3m_box *box, const HeatIntegral *integral, int face, int k,
                            const TimeNode *now) {
    const int b = face_tangent(face, k);
    double field = 0;
    for (int adjacent = 2 * b; adjacent < 2 * b + 2; adjacent++)
        if (face_has_field(box, adjacent))
            field += box->wall_value[adjacent] * state_on(integral, adjacent, now).survival.value;
    return field * fabs(state_on(integral, face, now).survival.slope) *
           content_of(box, integral, face_tangent(face, !k), now);
}

/* 4 pi times the charge, where potential walls meet. */
static double corner_flux(const fep3m_box *box, const HeatIntegral *integral, int face) {
    const double shortest = fmin(box->length[0], fmin(box->length[1], box->length[2]));
    double opposite = 0, adjacent[2] = {0};
    const int last = heat_integral_last_node(integral, 0);
    for (int node = node_before(pow(shortest_root * shortest, 2)); node <= last; node++) {
        const TimeNode now = time_node(node);
        opposite += now.weight * from_opposite(box, integral, face, &now);
        for (int k = 0; k < 2; k++)
            adjacent[k] += now.weight * from_adjacent(box, integral, face, k, &now);
    }
    double flux = infinite_if(face_is_unbounded(box, face), opposite);
    for (int k = 0; k < 2; k++)
        flux += infinite_if(axis_faces(box, face_tangent(face, !k), FEP3M_OPEN), adjacent[k]);
    for (int other = 0; other < 6; other++)
        if (other / 2 != face / 2 && face_has_potential(box, other))
            flux += infinite_if(true, box->wall_value[face] - box->wall_value[other]);
    return flux;
}

void induced_by_data(const fep3m_box *box, const HeatIntegral *integral,
                     const WallFunctions *functions, double wall_charge[6]) {
    const bool corners = axes_with(box, FEP3M_WALL_POTENTIAL) > 1;
    for (int face = 0; face < 6; face++) {
        if (face_has_field(box, face))
            wall_charge[face] -= wall_flux(box, functions, face) / (4 * M_PI);
        if (face_has_potential(box, face))
            wall_charge[face] +=
                (corners ? corner_flux(box, integral, face) : plate_flux(box, functions, face)) /
                (4 * M_PI);
    }
}
