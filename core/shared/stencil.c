#include "shared/stencil.h"

void stencil_scale(Stencil *stencil, int order, double factor) {
    for (int d = 0; d <= stencil->reach; d++)
        for (int out = 0; out <= order; out++)
            for (int in = 0; in <= order; in++)
                stencil->block[d][out][in] *= factor;
}

void stencil_transpose(Stencil *stencil, int order) {
    const Stencil old = *stencil;
    for (int d = 0; d <= stencil->reach; d++)
        for (int out = 0; out <= order; out++)
            for (int in = 0; in <= order; in++)
                stencil->block[d][out][in] = stencil_entry(&old, -d, in, out);
}

void stencil_product(const Stencil *left, const Stencil *right, int order, int reach,
                     Stencil *product) {
    *product = (Stencil){.reach = reach};
    for (int d = 0; d <= reach; d++)
        for (int step = -right->reach; step <= right->reach; step++)
            for (int out = 0; out <= order; out++)
                for (int middle = 0; middle <= order; middle++) {
                    const double first = stencil_entry(left, d - step, out, middle);
                    for (int in = 0; in <= order; in++)
                        product->block[d][out][in] +=
                            first * stencil_entry(right, step, middle, in);
                }
}
