/* Smoothing by the heat kernel of a line, of the Chebyshev polynomials that make up a face's
 * series. */
#ifndef FEP3M_SMOOTHING_H
#define FEP3M_SMOOTHING_H

#include "walls/chebyshev_series.h"

/* A first moment needs the polynomial of the next degree. */
enum { SMOOTHING_TERMS = SERIES_TERMS + 1, SMOOTHING_MOST_POINTS = 128 };

typedef struct {
    int terms, points;
    /* A Gauss rule from 0 to 1. */
    double point[SMOOTHING_MOST_POINTS], weight[SMOOTHING_MOST_POINTS];
    double projection[LINE_MODES][SMOOTHING_TERMS]; /* of each polynomial on each mode */
} Smoothing;

/* For the polynomials of degree below `terms`. */
void smoothing_set(Smoothing *smoothing, const HeatLine *line, int terms);

void smoothing_at(const Smoothing *smoothing, const HeatLine *line, const LinePoint *point,
                  const TimeNode *now, Jet jet[SMOOTHING_TERMS]);

#endif
