#include "shared/erf_series.h"

#include <string.h>

/* The Chebyshev coefficients fall faster than those of the polynomials grow, so no digits are lost.
 */
static void to_powers(double coefficient[ERF_TERMS]) {
    double before[ERF_TERMS] = {0, 1}, polynomial[ERF_TERMS] = {1}, sum[ERF_TERMS] = {0};
    for (int k = 0; k < ERF_TERMS; k++)
        for (int power = ERF_TERMS - 1; power >= 0; power--) {
            const double next = (power ? 2 * polynomial[power - 1] : 0) - before[power];
            sum[power] += coefficient[k] * polynomial[power];
            before[power] = polynomial[power];
            polynomial[power] = next;
        }
    memcpy(coefficient, sum, sizeof sum);
}

void erf_series_fit(ErfSeries *series) {
    const double low = 1 / sqrt(ERF_RANGE + ERF_OFFSET), high = 1 / sqrt(ERF_OFFSET);
    *series = (ErfSeries){.middle = (low + high) / 2, .scale = 2 / (high - low)};
    for (int point = 0; point < ERF_TERMS; point++) {
        const double angle = M_PI * (point + 0.5) / ERF_TERMS;
        const double y = series->middle + cos(angle) / series->scale;
        const PairTerm term = coulomb_term((Coulomb){1}, 1 / (y * y) - ERF_OFFSET);
        for (int k = 0; k < ERF_TERMS; k++) {
            const double weight = (k ? 2.0 : 1.0) / ERF_TERMS * cos(k * angle);
            series->potential[k] += weight * term.potential / y;
            series->radial[k] += weight * term.radial / (y * y * y);
        }
    }
    to_powers(series->potential);
    to_powers(series->radial);
}
