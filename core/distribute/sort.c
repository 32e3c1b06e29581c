/* Sorts the packets that a rank has received into its cells. */
#include "distribute/distribute.h"

#include <stdlib.h>
#include <string.h>

/* With a gap, so that threads share no cache line. */
static size_t scratch_stride(const Cells *cells) {
    return (size_t)cells->fullest + 32;
}

static bool reserve_cells(Distribution *self, int wants) {
    Cells *cells = &self->cells;
    Arena *arena = self->arena;
    const size_t scratch = scratch_stride(cells) * self->mesh->threads;
    bool ok = ARENA_RESERVE(arena, self->source, cells->count) &&
              ARENA_RESERVE(arena, cells->charge, cells->count) &&
              ARENA_RESERVE(arena, cells->square, cells->count) &&
              ARENA_RESERVE(arena, cells->faces, cells->count) &&
              ARENA_RESERVE(arena, self->shared, cells->count) &&
              ARENA_RESERVE(arena, self->blendings, cells->count) &&
              ARENA_RESERVE(arena, cells->id, cells->count) &&
              ARENA_RESERVE(arena, self->keys, scratch) &&
              ARENA_RESERVE(arena, self->shuffle, scratch) &&
              ARENA_RESERVE(arena, self->close.pair, self->close.count);
    for (int d = 0; d < 3; d++)
        ok = ok && ARENA_RESERVE(arena, cells->local[d], cells->count);
    for (int k = 0; k < sum_width(wants); k++)
        ok = ok && ARENA_RESERVE(arena, cells->sum[k], cells->count);
    return ok;
}

/* Orders a cell by position, so that sums in single precision round alike however the charges were
 * numbered and shared out. Ranking by counting has no branches, and is cheap beside the pairs of
 * the same cell. */
static void order_cell(const Distribution *self, int thread, int32_t *source, int32_t count) {
    typedef int32_t Keys __attribute__((vector_size(16), aligned(4)));
    enum { KEY_LANES = 4 };
    int32_t *key = self->keys + thread * scratch_stride(&self->cells);
    int32_t *shuffle = self->shuffle + thread * scratch_stride(&self->cells);
    for (int32_t i = 0; i < count; i++) {
        const double *local = self->packets[source[i]].local;
        key[i] = (int32_t)(0x1p29 * (local[0] + 0.7548776662466927 * local[1] +
                                     0.5698402909980532 * local[2]));
        shuffle[i] = source[i];
        source[i] = -1;
    }
    for (int32_t i = count; i < count + KEY_LANES; i++)
        key[i] = INT32_MAX;
    for (int32_t i = 0; i < count; i++) {
        Keys smaller = {0};
        for (int32_t j = 0; j < count; j += KEY_LANES)
            smaller -= *(const Keys *)(key + j) < key[i];
        int32_t place = smaller[0] + smaller[1] + smaller[2] + smaller[3];
        while (source[place] >= 0) /* equal keys */
            place++;
        source[place] = shuffle[i];
    }
}

/* Gives the parts in a range of the list their shares of their charges. */
static void share_charges(const Distribution *self, Portion range) {
    const Cells *cells = &self->cells;
    const double rate = 0.5 / self->mesh->overlap;
    for (int64_t k = range.first; k < range.end; k++) {
        const int32_t i = self->shared[k];
        double share[3], slope[3];
        for (int d = 0; d < 3; d++)
            share[d] =
                part_share(rate, shared_side(cells->faces[i], d), cells->local[d][i], &slope[d]);
        self->blendings[k] =
            (Blending){share[0] * share[1] * share[2],
                       .slope = {slope[0] * share[1] * share[2], share[0] * slope[1] * share[2],
                                 share[0] * share[1] * slope[2]}};
        cells->charge[i] *= self->blendings[k].share;
    }
}

static void fill_cells(const Distribution *self, DistributeOptions options, int thread) {
    const Cells *cells = &self->cells;
    const int32_t *start = cells->start;
    const Portion own = portion_of((int64_t)mesh_stored(self->mesh), self->mesh->threads, thread);
    for (int64_t cell = own.first; cell < own.end && options.ordered; cell++)
        order_cell(self, thread, self->source + start[cell], start[cell + 1] - start[cell]);
    const int32_t first = start[own.first], end = start[own.end];
    int32_t listed = first;
    for (int32_t i = first; i < end; i++) {
        const Packet *packet = &self->packets[self->source[i]];
        for (int d = 0; d < 3; d++)
            cells->local[d][i] = packet->local[d];
        cells->charge[i] = packet->charge;
        cells->square[i] = packet->charge * packet->charge * !(packet->faces & PART_OUTSIDE);
        cells->faces[i] = packet->faces;
        self->shared[listed] = i;
        listed += packet->faces != 0;
        cells->id[i] = packet->id;
        if (self->source[i] < self->exchange.outbox_end)
            self->source[i] = ~packet->entry;
    }
    share_charges(self, self->shared_range[thread] = (Portion){first, listed});
    for (int k = 0; k < sum_width(options.wants); k++)
        memset(cells->sum[k] + first, 0, (end - first) * sizeof(double));
}

/* The passes on one thread then read few cache lines, and none of the other threads' packets. */
static bool list_cells(Distribution *self, const Packet *inbox, int32_t count) {
    if (!ARENA_RESERVE(self->arena, self->cell_of, count))
        return false;
    FOR_EACH_THREAD(thread, self->mesh->threads) {
        const Portion own = portion_of(count, self->mesh->threads, thread);
        for (int64_t i = own.first; i < own.end; i++)
            self->cell_of[i] = inbox[i].cell;
    }
    return true;
}

fep3m_code sort_packets(Distribution *distribution, DistributeOptions options) {
    Cells *cells = &distribution->cells;
    ClosePairs *close = &distribution->close;
    const Packet *packets = distribution->packets;
    const int32_t first = (int32_t)distribution->exchange.inbox_first;
    const int32_t end = (int32_t)distribution->exchange.total;
    const size_t cell_count = mesh_stored(distribution->mesh);
    if (!list_cells(distribution, packets + first, end - first))
        return FEP3M_ERROR_MEMORY;
    const int32_t *cell_of = distribution->cell_of;

    /* A counting sort: counts go two places up, so that filling leaves the starts in place. That
     * puts the count of pair packets in start[1]. */
    int32_t *start = cells->start;
    memset(start, 0, (cell_count + 2) * sizeof *start);
    for (int32_t i = first; i < end; i++)
        start[cell_of[i - first] + 2]++;
    close->count = start[1];
    start[1] = cells->fullest = 0;
    for (size_t cell = 0; cell < cell_count; cell++) {
        cells->fullest = start[cell + 2] > cells->fullest ? start[cell + 2] : cells->fullest;
        start[cell + 2] += start[cell + 1];
    }
    cells->count = start[cell_count + 1];
    if (!reserve_cells(distribution, options.wants))
        return FEP3M_ERROR_MEMORY;

    ClosePair *pair = close->pair;
    for (int32_t i = first; i < end; i++) {
        if (cell_of[i - first] == PACKET_PAIR)
            *pair++ = (ClosePair){packets[i].id, packets[i].partner, packets[i].weight};
        else
            distribution->source[start[cell_of[i - first] + 1]++] = i;
    }
    qsort(close->pair, close->count, sizeof(ClosePair), close_pair_compare);
    FOR_EACH_THREAD(thread, distribution->mesh->threads) {
        fill_cells(distribution, options, thread);
    }
    return FEP3M_OK;
}
