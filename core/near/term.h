/* One pair's part in the sums of one of its charges. */
#ifndef FEP3M_TERM_H
#define FEP3M_TERM_H

#include "shared/cells.h"
#include "shared/coulomb.h"

/* What the pair kernels take for 1 / r. Below the distance `soft` it falls to zero as r^2, so that
 * a charge adds nothing to its own sums or to those of its other parts. */
static inline PairTerm softened_term(double soft, double r2) {
    const double power = r2 < soft * soft ? r2 / (soft * soft * soft) : 1 / sqrt(r2);
    return (PairTerm){power, power * power * power};
}

/* `potential` stands for q_j / r and `radial` for q_j / r^3, at the separation `gap` from j. */
static inline double term_of(int sum, double potential, double radial, const double gap[3]) {
    if (sum >= SUM_STRESS)
        return radial * gap[tensor_row[sum - SUM_STRESS]] * gap[tensor_column[sum - SUM_STRESS]];
    return sum >= SUM_FIELD ? radial * gap[sum - SUM_FIELD] : potential;
}

/* Adds the term of this charge to `width` sums, which hold the field at least. */
static inline void add_pair_term(PairTerm term, double charge, const double gap[3], int width,
                                 double *sums) {
    const double radial = charge * term.radial;
    sums[SUM_POTENTIAL] += charge * term.potential;
    for (int a = 0; a < 3; a++)
        sums[SUM_FIELD + a] += radial * gap[a];
    for (int k = SUM_STRESS; k < width; k++)
        sums[k] += term_of(k, 0, radial, gap);
}

/* A sum changes sign with every mirror that reverses one of its directions: `reflection` is -1
 * there. */
static inline double mirror_sign(int sum, const double reflection[3]) {
    return term_of(sum, 1, 1, reflection);
}

static inline int first_sum(int wants) {
    return wants & WANT_POTENTIAL ? SUM_POTENTIAL : wants & WANT_FIELD ? SUM_FIELD : SUM_STRESS;
}

/* Of one pass, which makes the stress, or else the potential, the field or both. */
static inline int sum_count(int wants) {
    return (wants & WANT_POTENTIAL ? 1 : 0) + (wants & WANT_FIELD ? 3 : 0) +
           (wants & WANT_STRESS ? 6 : 0);
}

#endif
