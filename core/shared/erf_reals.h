/* The series of shared/erf_series.h, for the vectors of shared/reals.h. */
#ifndef FEP3M_ERF_REALS_H
#define FEP3M_ERF_REALS_H

#include "shared/erf_series.h"
#include "shared/reals_math.h"

/* As in PairTerm. */
typedef struct {
    Reals potential, radial;
} PairTerms;

/* The number whose inverse root is the series' y. */
INLINE Reals erf_offset_square(const ErfSeries *series, Reals r2) {
    const Real g = (Real)series->kernel.g;
    return reals_min(g * g * r2, reals_all(ERF_RANGE)) + (Real)ERF_OFFSET;
}

/* Horner's rule in x^4, for four chains that do not wait for each other. */
INLINE Reals erf_polynomial(const double coefficient[ERF_TERMS], Reals x) {
    const Reals x2 = x * x, x4 = x2 * x2;
    Reals chain[4];
    UNROLL for (int j = 0; j < 4; j++) {
        chain[j] = reals_all((Real)coefficient[ERF_TERMS - 4 + j]);
        UNROLL for (int k = ERF_TERMS - 8 + j; k >= 0; k -= 4) chain[j] =
            chain[j] * x4 + (Real)coefficient[k];
    }
    return chain[0] + x * chain[1] + x2 * (chain[2] + x * chain[3]);
}

/* At the squared distance r2, whose inverse root is `inverse`. */
INLINE PairTerms erf_terms(const ErfSeries *series, Reals r2, Reals y, Reals inverse) {
    const Real g = (Real)series->kernel.g;
    const Reals x = (y - (Real)series->middle) * (Real)series->scale;
    const Reals gy = g * y;
    const RealMask within = g * g * r2 < (Real)ERF_RANGE;
    return (PairTerms){reals_choose(within, gy * erf_polynomial(series->potential, x), inverse),
                       reals_choose(within, gy * gy * gy * erf_polynomial(series->radial, x),
                                    inverse * inverse * inverse)};
}

#endif
