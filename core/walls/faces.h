/* Questions about the faces of a box. Face 2 a + side is that side of axis a. */
#ifndef FEP3M_FACES_H
#define FEP3M_FACES_H

#include "fep3m.h"

#include <stdbool.h>

static inline bool face_has_potential(const fep3m_box *box, int face) {
    return box->boundary[face] == FEP3M_WALL_POTENTIAL;
}

static inline bool face_has_field(const fep3m_box *box, int face) {
    return box->boundary[face] == FEP3M_WALL_FIELD;
}

/* The two axes that run along a face, for k = 0 and 1. */
static inline int face_tangent(int face, int k) {
    return (face / 2 + 1 + k) % 3;
}

/* Of the part within the box. */
static inline double face_area(const fep3m_box *box, int face) {
    return box->length[face_tangent(face, 0)] * box->length[face_tangent(face, 1)];
}

/* How many of the two faces of axis `a` are of this kind. */
static inline int axis_faces(const fep3m_box *box, int a, fep3m_boundary kind) {
    return (box->boundary[2 * a] == kind) + (box->boundary[2 * a + 1] == kind);
}

static inline bool axis_has_wall(const fep3m_box *box, int a) {
    return axis_faces(box, a, FEP3M_WALL_POTENTIAL) || axis_faces(box, a, FEP3M_WALL_FIELD);
}

/* How many axes have a face of this kind. */
static inline int axes_with(const fep3m_box *box, fep3m_boundary kind) {
    return (axis_faces(box, 0, kind) > 0) + (axis_faces(box, 1, kind) > 0) +
           (axis_faces(box, 2, kind) > 0);
}

static inline bool face_is_unbounded(const fep3m_box *box, int face) {
    return axis_faces(box, face_tangent(face, 0), FEP3M_OPEN) ||
           axis_faces(box, face_tangent(face, 1), FEP3M_OPEN);
}

/* Whether a potential wall faces another wall, so that every disturbance dies out exponentially. */
static inline bool box_confines(const fep3m_box *box) {
    for (int a = 0; a < 3; a++)
        if (axis_faces(box, a, FEP3M_WALL_POTENTIAL) && !axis_faces(box, a, FEP3M_OPEN))
            return true;
    return false;
}

/* The harmonic potential at a point. `strain` is its derivative when the point, the box and the
 * data on its faces are strained together, in the order xx, yy, zz, xy, xz, yz. */
typedef struct {
    double potential, gradient[3], strain[6];
} Harmonic;

#endif
