#include "walls/plates.h"

/* Between two field walls the term has zero mean, like the mesh's potential. Its curvature is the
 * uniform charge that cancels the mesh's background. */
static void fit_fields(double term[3], const double field[2], double length) {
    const double outflow = field[0] + field[1];
    term[0] = length * (outflow / 6 - field[0] / 2);
    term[1] = field[0];
    term[2] = -outflow / (2 * length);
}

static void fit_axis(Plates *plates, const fep3m_box *box, int a) {
    const double *value = box->wall_value + 2 * a, length = box->length[a];
    double *term = plates->term[a];
    plates->stretches[a] = axis_faces(box, a, FEP3M_WALL_FIELD) > 0;
    if (axis_faces(box, a, FEP3M_WALL_POTENTIAL) == 2) {
        term[0] = value[0] - plates->level;
        term[1] = (value[1] - value[0]) / length;
    } else if (axis_faces(box, a, FEP3M_WALL_FIELD) == 2) {
        fit_fields(term, value, length);
    } else if (plates->stretches[a]) {
        /* The term vanishes on the potential wall, or else on the field wall itself. */
        const int side = face_has_field(box, 2 * a + 1);
        const int zero_side = axis_faces(box, a, FEP3M_OPEN) ? side : !side;
        term[1] = side ? -value[1] : value[0];
        term[0] = -term[1] * zero_side * length;
    }
}

/* Whether the term of axis `a` would vary over a potential wall of another axis. */
static bool disturbs_others(const fep3m_box *box, int a, double level) {
    if (axes_with(box, FEP3M_WALL_POTENTIAL) == (axis_faces(box, a, FEP3M_WALL_POTENTIAL) > 0))
        return false;
    for (int face = 2 * a; face < 2 * a + 2; face++)
        if (box->wall_value[face] != (face_has_potential(box, face) ? level : 0))
            return true;
    return false;
}

bool plates_fit(Plates *plates, const fep3m_box *box) {
    *plates = (Plates){0};
    double level = 0;
    for (int face = 0; face < 6; face++)
        if (face_has_potential(box, face))
            level = box->wall_value[face];
    for (int a = 0; a < 3; a++)
        if (disturbs_others(box, a, level))
            return false;
    plates->level = level;
    for (int a = 0; a < 3; a++)
        fit_axis(plates, box, a);
    return true;
}
