/* erf(g r) / r in a form that vectors can evaluate. With y = (g^2 r^2 + ERF_OFFSET)^(-1/2), the
 * potential is g y times a polynomial in y, and the radial part (g y)^3 times another. */
#ifndef FEP3M_ERF_SERIES_H
#define FEP3M_ERF_SERIES_H

#include "shared/coulomb.h"

enum {
    ERF_TERMS = 28, /* a multiple of 4 */
    ERF_OFFSET = 12,
    ERF_RANGE = 36 /* in (g r)^2; beyond it the kernel is 1 / r to rounding */
};

typedef struct {
    Coulomb kernel;       /* in the core's unit */
    double middle, scale; /* the series' variable is (y - middle) scale */
    double potential[ERF_TERMS], radial[ERF_TERMS];
} ErfSeries;

/* Fills in all but the kernel, on which the rest does not depend. */
void erf_series_fit(ErfSeries *series);

#endif
