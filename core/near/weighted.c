#include "near/near.h"
#include "near/term.h"

#include <math.h>
#include <string.h>

/* The second charges of pairs lie scattered, beyond the caches. */
enum { AHEAD = 24 };

static inline PairTerm missing_term(const Frame *frame, Coulomb kernel,
                                    const fep3m_charges *charges, int64_t k, double r2) {
    const double lost = 1 - charges->pairs[k].weight;
    PairTerm term =
        coulomb_is_split(kernel) ? coulomb_term(kernel, r2) : softened_term(frame->soft, r2);
    if (k >= charges->pair_count - charges->remainder_count) {
        const double cutoff = fmax(charges->remainder_cutoff * frame->per_unit, 1.01 * frame->soft);
        if (coulomb_is_split(kernel) || r2 >= cutoff * cutoff)
            return (PairTerm){0};
        const PairTerm kept =
            coulomb_term(coulomb_in_unit((Coulomb){charges->remainder_g}, frame->unit), r2);
        term = (PairTerm){term.potential - kept.potential, term.radial - kept.radial};
    }
    return (PairTerm){-lost * term.potential, -lost * term.radial};
}

PairTerm near_missing_term(const Frame *frame, Coulomb kernel, const fep3m_charges *charges,
                           int64_t k, double r2) {
    return missing_term(frame, kernel, charges, k, r2);
}

/* Adds to the sums of these entries alone. */
static void add_pairs(const Frame *frame, Coulomb kernel, const fep3m_charges *charges,
                      Portion entries, int wants, double *sums, double virial[6]) {
    const size_t width = sum_width(wants);
    for (int64_t k = 0; k < charges->pair_count; k++) {
        const fep3m_pair *pair = &charges->pairs[k];
        const size_t i = pair->first, j = pair->second;
        const bool holds_i = portion_has(entries, pair->first),
                   holds_j = portion_has(entries, pair->second);
        if (!holds_i && !holds_j)
            continue;
        const int32_t later = pair[k + AHEAD < charges->pair_count ? AHEAD : 0].second;
        __builtin_prefetch(charges->position + 3 * (size_t)later);
        __builtin_prefetch(charges->charge + later);
        if (later < charges->count)
            __builtin_prefetch(sums + later * width);
        double gap[3];
        const PairTerm term =
            missing_term(frame, kernel, charges, k, frame_separation(frame, charges, pair, gap));
        const double q_i = charges->charge[i], q_j = charges->charge[j];
        if (holds_i)
            add_pair_term(term, q_j, gap, (int)width, sums + i * width);
        if (holds_j)
            add_pair_term(term, q_i, (double[]){-gap[0], -gap[1], -gap[2]}, (int)width,
                          sums + j * width);
        const double strength = 0.5 * (holds_i + holds_j) * q_i * q_j * term.radial;
        for (int c = 0; c < 6 && wants & WANT_VIRIAL; c++)
            virial[c] += term_of(SUM_STRESS + c, 0, strength, gap);
    }
}

void near_weighted_pairs(const Frame *frame, Coulomb kernel, int threads,
                         const fep3m_charges *charges, int wants, double *sums, double virial[6]) {
    double virials[threads][6];
    FOR_EACH_THREAD(thread, threads, {
        double own_virial[6] = {0};
        add_pairs(frame, kernel, charges, portion_of(charges->count, threads, thread), wants, sums,
                  own_virial);
        memcpy(virials[thread], own_virial, sizeof own_virial);
    });
    add_partial_sums(virials[0], threads, 6, virial);
}
