/* One pair's correction to the sums of one of its charges. */
#ifndef FEP3M_TERM_H
#define FEP3M_TERM_H

#include "shared/cells.h"

/* `potential` stands for q_j / r and `radial` for q_j / r^3, at the separation `gap` from j. */
static inline void term_add(double potential, double radial, const double gap[3], double own_charge,
                            int wants, double *sums, double virial[6]) {
    sums[SUM_POTENTIAL] += potential;
    for (int a = 0; a < 3; a++)
        sums[SUM_FIELD + a] += radial * gap[a];
    for (int k = 0; k < 6 && wants & (WANT_STRESS | WANT_VIRIAL); k++) {
        const double stress = radial * gap[tensor_row[k]] * gap[tensor_column[k]];
        if (wants & WANT_STRESS)
            sums[SUM_STRESS + k] += stress;
        else
            virial[k] += 0.5 * own_charge * stress;
    }
}

#endif
