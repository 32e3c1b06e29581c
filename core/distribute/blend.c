/* From the sums of a charge's parts to its own (docs/method.md, "Overlap"). */
#include "distribute/distribute.h"

void blend_note_potentials(const Distribution *distribution) {
    const double *potential = distribution->cells.sum[SUM_POTENTIAL];
    FOR_EACH_SHARE(thread, distribution->mesh->threads) {
        const Portion range = distribution->shared_range[thread];
        for (int64_t k = range.first; k < range.end; k++)
            distribution->ramp_potential[k] += potential[distribution->shared[k]];
    }
}

/* The field is minus the gradient of share times potential. */
static inline void blend_part(const Cells *cells, const Shape *shape, double overlap, int32_t i,
                              double ramp_potential, int width) {
    double share[3], slope[3];
    for (int d = 0; d < 3; d++)
        share[d] =
            part_share(overlap, shared_side(cells->faces[i], d), cells->local[d][i], &slope[d]);
    const double whole = share[0] * share[1] * share[2];
    for (int k = 0; k < width; k++)
        cells->sum[k][i] *= whole;
    const double gradient[3] = {slope[0] * share[1] * share[2], share[0] * slope[1] * share[2],
                                share[0] * share[1] * slope[2]};
    for (int a = 0; a < 3; a++) {
        double along = 0;
        for (int d = 0; d <= a; d++)
            along += shape->inverse[d][a] * gradient[d];
        cells->sum[SUM_FIELD + a][i] -= ramp_potential * along;
    }
}

void blend_parts(const Distribution *distribution, const Frame *frame, int wants) {
    FOR_EACH_SHARE(thread, distribution->mesh->threads) {
        const Portion range = distribution->shared_range[thread];
        for (int64_t k = range.first; k < range.end; k++)
            blend_part(&distribution->cells, &frame->shape, distribution->mesh->overlap,
                       distribution->shared[k], distribution->ramp_potential[k], sum_width(wants));
    }
}
