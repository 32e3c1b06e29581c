/* From the sums of a charge's parts to its own (docs/method.md, "Overlap"). */
#include "distribute/distribute.h"

void blend_note_potentials(const Distribution *distribution) {
    const double *potential = distribution->cells.sum[SUM_POTENTIAL];
    FOR_EACH_THREAD(thread, distribution->mesh->threads, {
        const Portion range = distribution->shared_range[thread];
        for (int64_t k = range.first; k < range.end; k++)
            distribution->blendings[k].potential += potential[distribution->shared[k]];
    });
}

/* The field is minus the gradient of share times potential. */
static inline void blend_part(const Cells *cells, const Shape *shape, int32_t i, Blending blending,
                              int width) {
    cells->sum[SUM_POTENTIAL][i] *= blending.share;
    for (int a = 0; a < 3; a++) {
        double slope = 0;
        for (int d = 0; d <= a; d++)
            slope += shape->inverse[d][a] * blending.slope[d];
        double *field = cells->sum[SUM_FIELD + a] + i;
        *field = blending.share * *field - blending.potential * slope;
    }
    for (int k = SUM_STRESS; k < width; k++)
        cells->sum[k][i] *= blending.share;
}

void blend_parts(const Distribution *distribution, const Frame *frame, int wants) {
    FOR_EACH_THREAD(thread, distribution->mesh->threads, {
        const Portion range = distribution->shared_range[thread];
        for (int64_t k = range.first; k < range.end; k++)
            blend_part(&distribution->cells, &frame->shape, distribution->shared[k],
                       distribution->blendings[k], sum_width(wants));
    });
}
