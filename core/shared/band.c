#include "shared/band.h"

void band_scale(Band *band, int order, double factor) {
    for (int d = 0; d <= band->reach; d++)
        for (int out = 0; out <= order; out++)
            for (int in = 0; in <= order; in++)
                band->block[d][out][in] *= factor;
}

void band_transpose(Band *band, int order) {
    const Band old = *band;
    for (int d = 0; d <= band->reach; d++)
        for (int out = 0; out <= order; out++)
            for (int in = 0; in <= order; in++)
                band->block[d][out][in] = band_entry(&old, -d, in, out);
}

void band_product(const Band *left, const Band *right, int order, int reach, Band *product) {
    *product = (Band){.reach = reach};
    for (int d = 0; d <= reach; d++)
        for (int step = -right->reach; step <= right->reach; step++)
            for (int out = 0; out <= order; out++)
                for (int middle = 0; middle <= order; middle++) {
                    const double first = band_entry(left, d - step, out, middle);
                    for (int in = 0; in <= order; in++)
                        product->block[d][out][in] += first * band_entry(right, step, middle, in);
                }
}
