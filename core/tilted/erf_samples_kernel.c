#include "shared/erf_reals.h"
#include "tilted/erf_samples.h"

void KERNEL(erf_of_squares)(const ErfSeries *series, size_t count, double *potential,
                            double *radial) {
    const double range = ERF_RANGE / (series->kernel.g * series->kernel.g);
    for (size_t i = 0; i < count; i += LANES) {
        const Reals r2 = reals_load(potential + i);
        const Reals inverse = reals_over_root(1, reals_max(r2, reals_all(range / 2)));
        const PairTerms terms =
            reals_mask_bits(r2 < range)
                ? erf_terms(series, r2, reals_over_root(1, erf_offset_square(series, r2)), inverse)
                : (PairTerms){inverse, inverse * inverse * inverse};
        reals_store(potential + i, terms.potential);
        reals_store(radial + i, terms.radial);
    }
}
