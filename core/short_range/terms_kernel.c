/* The terms of pairs that are given one by one. */
#include "short_range/forms.h"
#include "short_range/pass.h"

INLINE void evaluate(fep3m_form form, const Terms *terms, int64_t count, const size_t *index,
                     const double *r2, double *energy, double *radial) {
    const double per_tick2 = 1 / (terms->tick * terms->tick);
    const double radial_unit = terms->energy_unit * per_tick2 / (UNIT_TICKS * UNIT_TICKS);
    for (int64_t first = 0; first < count; first += LANES) {
        Reals table[COEFFICIENTS] = {0}, ticks2 = {0};
        UNROLL for (int lane = 0; lane < LANES; lane++) {
            const int64_t pair = first + lane < count ? first + lane : first;
            ticks2[lane] = r2[pair] * per_tick2;
            UNROLL for (int k = 0; k < coefficients_of(form, true); k++) table[k][lane] =
                terms->coefficients[index[pair] + k];
        }
        const Term term = form_term(form, (Coefficients){table, 1},
                                    form_distance(form, ticks2, ticks2 < table[CUTOFF2]));
        doubles_store_first(energy + first, terms->energy_unit * term.energy, count - first);
        doubles_store_first(radial + first, radial_unit * term.radial, count - first);
    }
}

void KERNEL(evaluate_terms)(const Terms *terms, int64_t count, const size_t *index,
                            const double *r2, double *energy, double *radial) {
    WITH_CONSTANT_FORM(form, terms->form, evaluate(form, terms, count, index, r2, energy, radial))
}
