/* Brings the cells' sums back to the entries that they came from. */
#include "distribute/distribute.h"

#include <string.h>

/* The sums of a charge that this rank has kept need not travel. */
static inline void file_sums(const Distribution *self, Portion charges, size_t width,
                             double *sums) {
    const Cells *cells = &self->cells;
    for (int64_t i = charges.first; i < charges.end; i++) {
        const int32_t source = self->source[i];
        double *to = source < 0 ? sums + ~source * width : self->replies + source * width;
        for (size_t k = 0; k < width; k++)
            to[k] = cells->sum[k][i];
    }
}

void collect(Distribution *distribution, int64_t entries, int wants, double *sums) {
    const size_t width = sum_width(wants);
    const int shares = distribution->mesh->threads;
    if (distribution->mesh->ranks > 1 || distribution->cells.count < entries)
        memset(sums, 0, entries * width * sizeof(double));
    FOR_EACH_SHARE(share, shares) {
        const Portion charges = portion_of(distribution->cells.count, shares, share);
        if (width == SUM_STRESS)
            file_sums(distribution, charges, SUM_STRESS, sums);
        else
            file_sums(distribution, charges, SUM_COUNT, sums);
    }
    exchange_return(&distribution->exchange, distribution->replies, (int)width);
    for (int64_t i = 0; i < distribution->exchange.inbox_first; i++) {
        const Parcel *parcel = &distribution->parcels[i];
        for (size_t k = 0; k < width && parcel->cell != PARCEL_PAIR; k++)
            sums[parcel->entry * width + k] += distribution->replies[i * width + k];
    }
}
