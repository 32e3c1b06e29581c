/* Sorts the packets that a rank has received into its cells. */
#include "distribute/distribute.h"

#include <stdlib.h>
#include <string.h>

/* With a gap, so that threads share no cache line. */
static size_t scratch_stride(const Distribution *self) {
    return (size_t)self->own_fullest + 32;
}

/* The links that bring packets: this rank's own, and then those from others. */
static const Link *inbound(const Exchange *exchange, int k) {
    return k == 0 ? exchange->to : &exchange->from[k - 1];
}

/* For as many charges as the links can bring. */
static bool reserve_cells(Distribution *self) {
    Cells *cells = &self->cells;
    Arena *arena = self->arena;
    int64_t owned = 0;
    for (int k = 0; k <= self->exchange.from_count; k++)
        owned += inbound(&self->exchange, k)->capacity;
    const int64_t all = owned + cell_halo_capacity(&self->halo);
    if (owned + self->halo.exchange.total > most_charges(self->mesh))
        return refuse_count(self, owned + self->halo.exchange.total) == FEP3M_OK;
    bool ok = ARENA_RESERVE(arena, self->source, all) && ARENA_RESERVE(arena, cells->charge, all) &&
              ARENA_RESERVE(arena, cells->square, all) && ARENA_RESERVE(arena, cells->faces, all) &&
              ARENA_RESERVE(arena, cells->id, all) && ARENA_RESERVE(arena, self->shared, owned) &&
              ARENA_RESERVE(arena, self->blendings, owned);
    for (int d = 0; d < 3; d++)
        ok = ok && ARENA_RESERVE(arena, cells->local[d], all);
    for (int k = 0; k < self->width; k++)
        ok = ok && ARENA_RESERVE(arena, cells->sum[k], all);
    return ok;
}

/* Orders a cell by position, so that sums in single precision round alike however the charges were
 * numbered and shared out. Ranking by counting has no branches, and is cheap beside the pairs of
 * the same cell. */
static void order_cell(const Distribution *self, int thread, int32_t *source, int32_t count) {
    typedef int32_t Keys __attribute__((vector_size(16), aligned(4)));
    enum { KEY_LANES = 4 };
    int32_t *key = self->keys + thread * scratch_stride(self);
    int32_t *shuffle = self->shuffle + thread * scratch_stride(self);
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

static void order_row(const Distribution *self, int thread, Portion row) {
    const int32_t *start = self->own_start;
    for (int64_t cell = row.first; cell < row.end; cell++)
        if (start[cell + 1] - start[cell] > 1)
            order_cell(self, thread, self->order + start[cell], start[cell + 1] - start[cell]);
}

/* Lists the shared charges from `listed` on, and returns the end of that list. */
static int32_t fill_row(const Distribution *self, Portion row, int width, int32_t listed) {
    const Cells *cells = &self->cells;
    const int32_t first = cells->start[row.first], end = cells->start[row.end];
    const int32_t *order = self->order + self->own_start[row.first];
    const int64_t kept = self->exchange.to[0].capacity;
    for (int32_t i = first; i < end; i++, order++) {
        const Packet *packet = &self->packets[*order];
        for (int d = 0; d < 3; d++)
            cells->local[d][i] = packet->local[d];
        cells->charge[i] = packet->charge;
        cells->square[i] = packet->charge * packet->charge * !(packet->faces & PART_OUTSIDE);
        cells->faces[i] = packet->faces;
        self->shared[listed] = i;
        listed += packet->faces != 0;
        cells->id[i] = packet->id;
        self->source[i] = *order < kept ? ~packet->entry : *order;
    }
    for (int k = 0; k < width && end > first; k++)
        memset(cells->sum[k] + first, 0, (end - first) * sizeof(double));
    return listed;
}

static void fill_cells(const Distribution *self, bool ordering, int width, int thread) {
    const Mesh *mesh = self->mesh;
    const Portion rows = portion_of(owned_rows(mesh), mesh->threads, thread);
    const int32_t first =
        rows.end > rows.first ? self->own_start[owned_row(mesh, rows.first).first] : 0;
    int32_t listed = first;
    for (int64_t row = rows.first; row < rows.end; row++) {
        if (ordering)
            order_row(self, thread, owned_row(mesh, row));
        const int32_t before = listed;
        listed = fill_row(self, owned_row(mesh, row), width, listed);
        share_charges(self, (Portion){before, listed});
    }
    self->shared_range[thread] = (Portion){first, listed};
}

/* The passes on one thread then read few cache lines, and none of the other threads' packets. */
static void list_cells(const Distribution *self) {
    FOR_EACH_THREAD(thread, self->mesh->threads, {
        for (int k = 0; k <= self->exchange.from_count; k++) {
            const Link *link = inbound(&self->exchange, k);
            const Portion own = portion_of(link->count, self->mesh->threads, thread);
            for (int64_t i = link->first + own.first; i < link->first + own.end; i++)
                self->cell_of[i] = self->packets[i].cell;
        }
    });
}

/* Turns counts into their running sum, and returns the largest. */
static int32_t accumulate(int32_t *count, size_t cells) {
    int32_t fullest = 0, total = 0;
    for (size_t cell = 0; cell < cells; cell++) {
        fullest = count[cell] > fullest ? count[cell] : fullest;
        count[cell] = total += count[cell];
    }
    return fullest;
}

/* A counting sort: counts go two places up, so that filling leaves the starts in place. That puts
 * the count of pair packets in start[1]. */
static void sort_inbox(Distribution *self) {
    const Exchange *exchange = &self->exchange;
    const int32_t *cell_of = self->cell_of;
    ClosePairs *close = &self->close;
    int32_t *start = self->own_start;
    list_cells(self);
    memset(start, 0, (mesh_stored(self->mesh) + 2) * sizeof *start);
    for (int k = 0; k <= exchange->from_count; k++) {
        const Link link = *inbound(exchange, k);
        for (int64_t i = link.first; i < link.first + link.count; i++)
            start[cell_of[i] + 2]++;
    }
    const bool has_room = ARENA_RESERVE(self->arena, close->pair, start[1]);
    start[1] = 0;
    self->own_fullest = accumulate(start + 2, mesh_stored(self->mesh));
    close->count = 0;
    for (int k = 0; k <= exchange->from_count; k++) {
        const Link link = *inbound(exchange, k);
        for (int64_t i = link.first; i < link.first + link.count; i++) {
            const Packet *packet = &self->packets[i];
            if (cell_of[i] != PACKET_PAIR)
                self->order[start[cell_of[i] + 1]++] = (int32_t)i;
            else if (has_room)
                close->pair[close->count++] =
                    (ClosePair){packet->id, packet->partner, packet->weight};
        }
    }
    if (close->count > 1)
        qsort(close->pair, close->count, sizeof(ClosePair), close_pair_compare);
}

/* Sets the cells' starts. */
static void exchange_halo(Distribution *self, const SortedPackets *sorted, bool ordering) {
    const Mesh *mesh = self->mesh;
    Cells *cells = &self->cells;
    FOR_EACH_THREAD(thread, mesh->threads, {
        const Portion rows = portion_of(owned_rows(mesh), mesh->threads, thread);
        for (int64_t row = rows.first; row < rows.end && ordering; row++)
            order_row(self, thread, owned_row(mesh, row));
    });
    for (size_t cell = 0; cell < mesh_stored(mesh); cell++)
        cells->start[cell + 1] = sorted->start[cell + 1] - sorted->start[cell];
    const Fit fit = exchange_fit(&self->halo.exchange);
    self->fit = fit > self->fit ? fit : self->fit;
    cell_halo_send(&self->halo, fit == FIT_OVERFLOW ? NULL : sorted, cells->start + 1);
    cells->fullest = accumulate(cells->start + 1, mesh_stored(mesh));
}

fep3m_code sort_packets(Distribution *distribution, DistributeOptions options) {
    const Mesh *mesh = distribution->mesh;
    Arena *arena = distribution->arena;
    Cells *cells = &distribution->cells;
    CellHalo *halo = &distribution->halo;
    sort_inbox(distribution);
    const SortedPackets sorted = {distribution->packets, distribution->order,
                                  distribution->own_start};
    cell_halo_count(halo, &sorted);
    if (options.renew) {
        if (cell_halo_renew(halo, distribution->width, arena))
            reserve_cells(distribution);
        TRY(status_agree(arena->status, mesh->comm));
    }
    const size_t scratch = scratch_stride(distribution) * mesh->threads;
    const bool ordering = options.ordered && ARENA_RESERVE(arena, distribution->keys, scratch) &&
                          ARENA_RESERVE(arena, distribution->shuffle, scratch);
    const bool has_halo = !cell_halo_is_empty(halo);
    cells->fullest = distribution->own_fullest;
    if (has_halo)
        exchange_halo(distribution, &sorted, ordering);
    cells->count = cells->start[mesh_stored(mesh)];
    FOR_EACH_THREAD(thread, mesh->threads, {
        fill_cells(distribution, ordering && !has_halo, sum_width(options.wants), thread);
    });
    cell_halo_unpack(halo, cells, sum_width(options.wants));
    return FEP3M_OK;
}
