/* Brings the cells' sums back to the entries that they came from. */
#include "distribute/distribute.h"

#include <string.h>

/* The sums of a charge that this rank has kept need not travel. Those of its further parts are left
 * to add_outside_parts. */
static inline void store_sums(const Distribution *self, Portion charges, size_t width,
                              double *sums) {
    const Cells *cells = &self->cells;
    double unused[SUM_COUNT];
    for (int64_t i = charges.first; i < charges.end; i++) {
        const int32_t source = self->source[i];
        double *kept = cells->faces[i] & PART_OUTSIDE ? unused : sums + ~source * width;
        double *to = source < 0 ? kept : self->replies + source * width;
        for (size_t k = 0; k < width; k++)
            to[k] = cells->sum[k][i];
    }
}

static inline void add_outside_parts(const Distribution *self, Portion range, size_t width,
                                     double *sums) {
    const Cells *cells = &self->cells;
    enum { BATCH = 256 };
    for (int64_t k = range.first; k < range.end;) { /* listing them first saves a branch each */
        int32_t outside[BATCH];
        int count = 0;
        for (; k < range.end && count < BATCH; k++) {
            const int32_t i = outside[count] = self->shared[k];
            count += (self->source[i] < 0) & ((cells->faces[i] & PART_OUTSIDE) != 0);
        }
        for (int n = 0; n < count; n++)
            for (size_t c = 0; c < width; c++)
                sums[~self->source[outside[n]] * width + c] += cells->sum[c][outside[n]];
    }
}

void collect(Distribution *distribution, int64_t entries, int wants, double *sums) {
    const size_t width = sum_width(wants);
    const int threads = distribution->mesh->threads;
    if (distribution->mesh->ranks > 1 || distribution->omits_entries)
        memset(sums, 0, entries * width * sizeof(double));
    FOR_EACH_THREAD(thread, threads) {
        const Portion charges = portion_of(distribution->cells.count, threads, thread);
        if (width == SUM_STRESS)
            store_sums(distribution, charges, SUM_STRESS, sums);
        else
            store_sums(distribution, charges, SUM_COUNT, sums);
    }
    for (int thread = 0; thread < threads; thread++)
        add_outside_parts(distribution, distribution->shared_range[thread], width, sums);
    exchange_return(&distribution->exchange, distribution->replies, (int)width);
    for (int64_t i = 0; i < distribution->exchange.inbox_first; i++) {
        const Packet *packet = &distribution->packets[i];
        for (size_t k = 0; k < width && packet->cell != PACKET_PAIR; k++)
            sums[packet->entry * width + k] += distribution->replies[i * width + k];
    }
}
