#include "near/near.h"
#include "near/term.h"

#include <math.h>

void near_weighted_pairs(const Frame *frame, const fep3m_charges *charges, int wants, double *sums,
                         double virial[6]) {
    const size_t width = sum_width(wants);
    const double soft2 = frame->soft * frame->soft;
    for (int64_t k = 0; k < charges->pair_count; k++) {
        const fep3m_pair *pair = &charges->pairs[k];
        const size_t entry[2] = {pair->first, pair->second};
        double gap[3];
        const double r2 = frame_separation(frame, charges->position + 3 * entry[0],
                                           charges->position + 3 * entry[1], gap);
        const double inverse = 1 / sqrt(r2 > soft2 ? r2 : soft2);
        for (int end = 0; end < 2; end++) {
            const double potential = (pair->weight - 1) * charges->charge[entry[!end]] * inverse;
            if ((int64_t)entry[end] < charges->count)
                term_add(potential, potential * inverse * inverse, gap, charges->charge[entry[end]],
                         wants, sums + entry[end] * width, virial);
            for (int a = 0; a < 3; a++)
                gap[a] = -gap[a];
        }
    }
}
