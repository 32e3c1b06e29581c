#include "outliers/direct.h"

bool direct_join_pair(const DirectSums *direct, size_t i, size_t j) {
    const Outlier *pair[2] = {&direct->outliers[i], &direct->outliers[j]};
    const int width = direct->bulk.width;
    if ((pair[0]->share == 1 && pair[1]->share == 1) ||
        (pair[0]->charge == 0 && pair[1]->charge == 0))
        return true;
    double gap[3], unit[SUM_COUNT] = {0};
    for (int a = 0; a < 3; a++)
        gap[a] = pair[0]->position[a] - pair[1]->position[a];
    if (direct->slab)
        slab_wrap(direct->slab, gap);
    const double r2 = dot_product(gap, gap);
    if (i != j && r2 < direct->closest * direct->closest)
        return false;
    if (direct->slab)
        slab_pair(direct->slab, gap, i == j, width, unit);
    else
        add_pair_term(coulomb_term(direct->kernel, r2), 1, gap, width, unit);
    for (int to = 0; to < 1 + (i != j); to++) {
        OutlierSums *sums = &direct->outlier_sums[to ? j : i];
        const Outlier *from = pair[!to];
        for (int k = 0; k < width; k++) {
            const double term = to ? mirror_sign(k, (double[]){-1, -1, -1}) * unit[k] : unit[k];
            sums->on_mesh[k] += from->share * from->charge * term;
            sums->off_mesh[k] += charge_off_mesh(from) * term;
        }
    }
    return true;
}
