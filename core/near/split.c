#include "near/split.h"

void split_kernel_fit(SplitKernel *split) {
    const double low = 1 / sqrt(SPLIT_RANGE + SPLIT_OFFSET), high = 1 / sqrt(SPLIT_OFFSET);
    *split = (SplitKernel){.middle = (low + high) / 2, .scale = 2 / (high - low)};
    for (int point = 0; point < SPLIT_TERMS; point++) {
        const double angle = M_PI * (point + 0.5) / SPLIT_TERMS;
        const double y = split->middle + cos(angle) / split->scale;
        const PairTerm term = coulomb_term((Coulomb){1}, 1 / (y * y) - SPLIT_OFFSET);
        for (int k = 0; k < SPLIT_TERMS; k++) {
            const double weight = (k ? 2.0 : 1.0) / SPLIT_TERMS * cos(k * angle);
            split->potential[k] += weight * term.potential / y;
            split->radial[k] += weight * term.radial / (y * y * y);
        }
    }
}
