/* Near a face a charge is shared between two elements (docs/method.md, "Overlap"). Each of its up
 * to eight parts is an ordinary charge at the true position, which may be just outside its element.
 */
#ifndef FEP3M_OVERLAP_H
#define FEP3M_OVERLAP_H

#include <stdint.h>

/* How far outside an element, in its widths, its polynomials still serve. */
#define MAX_OVERLAP 0.25

/* A part's flags: for each axis d, whether it shares its charge across the lower or the upper face
 * of its element; and whether it lies outside that element, as all but one part of a charge do. */
typedef uint16_t Faces; /* not a character type, whose stores could alias anything */
enum { FACE_LOWER = 1, FACE_UPPER = 2, FACE_BITS = 2, PART_OUTSIDE = 64 };

/* -1, 0 or 1: where the other part along an axis is. */
static inline int shared_side(Faces faces, int axis) {
    const int bits = faces >> FACE_BITS * axis;
    return (bits & FACE_UPPER) / FACE_UPPER - (bits & FACE_LOWER);
}

/* Rises from 0 to 1 with s, with two continuous derivatives. */
static inline double smooth_step(double s) {
    return s * s * s * (10 + s * (6 * s - 15));
}

static inline double smooth_step_slope(double s) {
    return 30 * s * s * (1 - s) * (1 - s);
}

/* A part's share of its charge along one axis, and the slope of that by the local coordinate.
 * `per_width` is one over twice the overlap. */
static inline double part_share(double per_width, int side, double local, double *slope) {
    const double rate = -side * per_width, s = 0.5 + rate * (local - (side > 0));
    *slope = rate * smooth_step_slope(s);
    return side ? smooth_step(s) : 1;
}

#endif
