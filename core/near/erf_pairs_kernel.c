/* The pair kernel that turns a near sum of 1 / r into one of erf(g r) / r, or of erfc(g r) / r. */
#include "near/strip.h"
#include "shared/erf_reals.h"

INLINE PairTerms terms_to_add(const Pencil *pencil, Reals r2) {
    const double g = pencil->erf->kernel.g;
    const bool needs_inverse = pencil->split || reals_mask_bits(g * g * r2 >= (Real)ERF_RANGE);
    const Reals inverse = needs_inverse ? scaled_inverse(r2) : r2;
    const Reals soft = reals_min(inverse, pencil->per_soft3 * r2);
    const PairTerms terms =
        erf_terms(pencil->erf, r2, scaled_inverse(erf_offset_square(pencil->erf, r2)), inverse);
    return pencil->split ? (PairTerms){terms.potential - soft, terms.radial - soft * soft * soft}
                         : (PairTerms){-terms.potential, -terms.radial};
}

/* The owned row stands in its strip with half its charges, and gets half its sums. */
INLINE void sweep_charge(const Pencil *pencil, Window window, Real *head, int wants) {
    const size_t capacity = pencil->capacity;
    const Real own_charge = 2 * head[CHARGE * capacity];
    Reals own[6] = {0};
    for (Real *next = window.first; next < window.end; next += LANES) {
        Reals gap[3];
        UNROLL for (int a = 0; a < 3; a++) gap[a] =
            head[a * capacity] - *(Reals *)(next + a * capacity);
        const PairTerms terms =
            terms_to_add(pencil, least_r2 + gap[0] * gap[0] + gap[1] * gap[1] + gap[2] * gap[2]);
        UNROLL for (int k = 0; k < sum_count(wants); k++) {
            const int sum = first_sum(wants) + k;
            const bool odd = sum >= SUM_FIELD && sum < SUM_STRESS;
            const Reals term = sum == SUM_POTENTIAL ? terms.potential
                               : odd                ? terms.radial * gap[sum - SUM_FIELD]
                                     : terms.radial * gap[tensor_row[k]] * gap[tensor_column[k]];
            own[k] += *(Reals *)(next + CHARGE * capacity) * term;
            *(Reals *)(next + (SUMS + k) * capacity) += (odd ? -own_charge : own_charge) * term;
        }
    }
    UNROLL for (int k = 0; k < sum_count(wants); k++) head[(SUMS + k) * capacity] +=
        2 * reals_total(own[k]);
}

INLINE void sweep_pencil(const Pencil *pencil, int wants, double *virial) {
    Strip strip[2];
    strips_gather(pencil, wants, strip);
    for (int x = 0; x < pencil->length; x++) {
        const int32_t *start = pencil->rows[0].start + pencil->columns[x + pencil->reach].slot;
        Real *head = strip[0].array + strip[0].start[x + pencil->reach];
        for (int k = 0; k < 2 && start[1] > start[0]; k++) {
            const Window window = strip_window(pencil, &strip[k], x);
            for (int32_t i = 0; i < start[1] - start[0]; i++)
                sweep_charge(pencil, window, head + i, wants);
        }
    }
    strips_scatter(pencil, wants, strip, virial);
}

void KERNEL(erf_pairs)(const Pencil *pencil, int wants, double virial[6]) {
    if (wants & WANT_STRESS)
        sweep_pencil(pencil, WANT_STRESS, NULL);
    else if (!(wants & WANT_FIELD))
        sweep_pencil(pencil, WANT_POTENTIAL, NULL);
    else
        sweep_pencil(pencil, WANT_POTENTIAL | WANT_FIELD, wants & WANT_VIRIAL ? virial : NULL);
}
