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

/* At the squared distance r2, whose inverse root is `inverse`. */
INLINE PairTerms erf_terms(const ErfSeries *series, Reals r2, Reals y, Reals inverse) {
    const Real g = (Real)series->kernel.g;
    const Reals x = (y - (Real)series->middle) * (Real)series->scale;
    PairTerms last = {0}, before = {0}; /* of Clenshaw's recurrence */
    for (int k = ERF_TERMS - 1; k >= 0; k--) {
        const Reals factor = k ? 2 * x : x;
        const PairTerms next = {factor * last.potential +
                                    ((Real)series->potential[k] - before.potential),
                                factor * last.radial + ((Real)series->radial[k] - before.radial)};
        before = last;
        last = next;
    }
    const Reals gy = g * y;
    const RealMask within = g * g * r2 < (Real)ERF_RANGE;
    return (PairTerms){
        reals_choose(within, gy * last.potential, inverse),
        reals_choose(within, gy * gy * gy * last.radial, inverse * inverse * inverse)};
}

#endif
