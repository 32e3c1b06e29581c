/* Constant data whose potential is a polynomial: parallel plates, a box at one potential, and any
 * box with no potential wall (docs/walls.md, "Method"). */
#ifndef FEP3M_PLATES_H
#define FEP3M_PLATES_H

#include "walls/faces.h"

/* The potential is `level`, plus term[a][0] + term[a][1] s + term[a][2] s^2 for each axis a, with s
 * measured from the origin. */
typedef struct {
    double level, term[3][3];
    bool stretches[3]; /* a given field makes the term grow with the box, a given voltage not */
} Plates;

/* False, with a zero polynomial, if the box's wall values have no such form. */
bool plates_fit(Plates *plates, const fep3m_box *box);

static inline Harmonic plates_at(const Plates *plates, const double s[3]) {
    Harmonic h = {.potential = plates->level};
    for (int a = 0; a < 3; a++) {
        const double *term = plates->term[a];
        const double part = term[0] + s[a] * (term[1] + s[a] * term[2]);
        h.potential += part;
        h.gradient[a] = term[1] + 2 * s[a] * term[2];
        h.strain[a] = plates->stretches[a] ? part : 0;
    }
    return h;
}

#endif
