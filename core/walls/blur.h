/* What heat flow along a rod makes of the Chebyshev polynomials that patterns are built from. */
#ifndef FEP3M_BLUR_H
#define FEP3M_BLUR_H

#include "walls/patterns.h"

/* A lever needs the polynomial of the next degree. */
enum { BLUR_TERMS = PATTERN_TERMS + 1, BLUR_MOST_POINTS = 128 };

typedef struct {
    int terms, points;
    double point[BLUR_MOST_POINTS], weight[BLUR_MOST_POINTS]; /* a Gauss rule from 0 to 1 */
    double share[ROD_MODES][BLUR_TERMS];                      /* of each mode in each polynomial */
} Blur;

/* For the polynomials of degree below `terms`. */
void blur_set(Blur *blur, const Rod *rod, int terms);

void blur_at(const Blur *blur, const Rod *rod, const RodPoint *point, const Instant *now,
             Jet jet[BLUR_TERMS]);

#endif
