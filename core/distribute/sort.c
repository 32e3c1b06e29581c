/* Sorts the parcels that a rank has received into its cells. */
#include "distribute/distribute.h"

#include <stdlib.h>
#include <string.h>

static bool reserve_cells(Distribution *self, int wants) {
    Cells *cells = &self->cells;
    Arena *arena = self->arena;
    bool ok = ARENA_RESERVE(arena, self->source, cells->count) &&
              ARENA_RESERVE(arena, cells->charge, cells->count) &&
              ARENA_RESERVE(arena, cells->id, cells->count) &&
              ARENA_RESERVE(arena, self->keys, cells->fullest) &&
              ARENA_RESERVE(arena, self->shuffle, cells->fullest) &&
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
static void order_cell(Distribution *self, int32_t *source, int32_t count) {
    double *key = self->keys;
    for (int32_t i = 0; i < count; i++) {
        const double *local = self->parcels[source[i]].local;
        key[i] = local[0] + 0.7548776662466927 * local[1] + 0.5698402909980532 * local[2];
        self->shuffle[i] = source[i];
    }
    for (int32_t i = 0; i < count; i++)
        source[i] = -1;
    for (int32_t i = 0; i < count; i++) {
        int32_t place = 0;
        for (int32_t j = 0; j < count; j++)
            place += key[j] < key[i];
        while (source[place] >= 0) /* equal keys */
            place++;
        source[place] = self->shuffle[i];
    }
}

fep3m_code sort_parcels(Distribution *distribution, Shipment shipment) {
    Cells *cells = &distribution->cells;
    ClosePairs *close = &distribution->close;
    const Parcel *parcels = distribution->parcels;
    const int32_t first = (int32_t)distribution->exchange.inbox_first;
    const int32_t end = (int32_t)distribution->exchange.total;
    const size_t cell_count = mesh_stored(distribution->mesh);

    /* A counting sort: counts go two places up, so that filling leaves the starts in place. That
     * puts the count of pair parcels in start[1]. */
    int32_t *start = cells->start;
    memset(start, 0, (cell_count + 2) * sizeof *start);
    for (int32_t i = first; i < end; i++)
        start[parcels[i].cell + 2]++;
    close->count = start[1];
    start[1] = cells->fullest = 0;
    for (size_t cell = 0; cell < cell_count; cell++) {
        cells->fullest = start[cell + 2] > cells->fullest ? start[cell + 2] : cells->fullest;
        start[cell + 2] += start[cell + 1];
    }
    cells->count = start[cell_count + 1];
    if (!reserve_cells(distribution, shipment.wants))
        return FEP3M_ERROR_MEMORY;

    ClosePair *pair = close->pair;
    for (int32_t i = first; i < end; i++) {
        if (parcels[i].cell == PARCEL_PAIR)
            *pair++ = (ClosePair){parcels[i].id, parcels[i].partner, parcels[i].weight};
        else
            distribution->source[start[parcels[i].cell + 1]++] = i;
    }
    qsort(close->pair, close->count, sizeof(ClosePair), close_pair_compare);
    for (size_t cell = 0; cell < cell_count && shipment.ordered; cell++)
        order_cell(distribution, distribution->source + start[cell], start[cell + 1] - start[cell]);

    for (int32_t i = 0; i < cells->count; i++) {
        const Parcel *parcel = &parcels[distribution->source[i]];
        for (int d = 0; d < 3; d++)
            cells->local[d][i] = parcel->local[d];
        cells->charge[i] = parcel->charge;
        cells->id[i] = parcel->id;
    }
    for (int k = 0; k < sum_width(shipment.wants); k++)
        memset(cells->sum[k], 0, cells->count * sizeof(double));
    return FEP3M_OK;
}
