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
        double *to = source < 0 ? kept : reply_of(self, source, width);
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

static void add_replies(const Distribution *self, const Link *link, size_t width, double *sums) {
    const double *reply = reply_of(self, link->first, width);
    for (const Packet *packet = self->packets + link->first, *end = packet + link->count;
         packet < end; packet++, reply += width)
        for (size_t k = 0; k < width && packet->cell != PACKET_PAIR; k++)
            sums[packet->entry * width + k] += reply[k];
}

void collect(Distribution *distribution, int64_t entries, int wants, double *sums) {
    const Mesh *mesh = distribution->mesh;
    const Exchange *exchange = &distribution->exchange;
    const int32_t *start = distribution->cells.start;
    const size_t width = sum_width(wants);
    if (entries > 0 && (mesh->ranks > 1 || distribution->omits_entries))
        memset(sums, 0, entries * width * sizeof(double));
    FOR_EACH_THREAD(thread, mesh->threads, {
        const Portion rows = portion_of(owned_rows(mesh), mesh->threads, thread);
        for (int64_t row = rows.first; row < rows.end; row++) {
            const Portion cells = owned_row(mesh, row),
                          charges = {start[cells.first], start[cells.end]};
            if (width == SUM_STRESS)
                store_sums(distribution, charges, SUM_STRESS, sums);
            else
                store_sums(distribution, charges, SUM_COUNT, sums);
        }
    });
    for (int thread = 0; thread < mesh->threads; thread++)
        add_outside_parts(distribution, distribution->shared_range[thread], width, sums);
    exchange_repeat(exchange, distribution->replies, (int)width, true);
    for (int k = 1; k < exchange->to_count; k++)
        add_replies(distribution, &exchange->to[k], width, sums);
}
