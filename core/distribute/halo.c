/* A message holds the count of each cell, and then one array for each word of its charges. */
#include "distribute/halo.h"

#include <string.h>

enum { CHARGE = 3, ID, WORDS };

/* The items that the counts take up. */
static int64_t header_items(const CellList *list) {
    return (list->cells + 2 * WORDS - 1) / (2 * WORDS);
}

static int64_t charges_of(const CellList *list, const Link *link) {
    return link->count > 0 ? link->count - header_items(list) : 0;
}

void cell_halo_count(CellHalo *halo, const SortedPackets *sorted) {
    for (int k = 0; k < halo->sent_count; k++) {
        const CellList *list = &halo->sent[k];
        int64_t count = header_items(list);
        for (const Portion *run = list->runs; run < list->runs + list->run_count; run++)
            count += sorted->start[run->end] - sorted->start[run->first];
        halo->exchange.to[k + 1].count = count;
    }
}

bool cell_halo_renew(CellHalo *halo, int width, Arena *arena) {
    exchange_renew(&halo->exchange);
    return ARENA_RESERVE(arena, halo->buffer,
                         halo->exchange.total * (width > WORDS ? width : WORDS));
}

int64_t cell_halo_capacity(const CellHalo *halo) {
    int64_t capacity = 0;
    for (int k = 0; k < halo->exchange.from_count; k++)
        capacity += halo->exchange.from[k].capacity;
    return capacity;
}

static double share_of(const Packet *packet, double rate) {
    double share[3], slope;
    for (int d = 0; d < 3; d++)
        share[d] = part_share(rate, shared_side(packet->faces, d), packet->local[d], &slope);
    return share[0] * share[1] * share[2];
}

/* The shares of shared charges follow in a loop of their own, which saves a branch for each. */
static void pack_charges(const SortedPackets *sorted, Portion charges, double rate, int64_t stride,
                         double *to) {
    enum { BATCH = 256 };
    const int32_t *order = sorted->order + charges.first;
    for (int32_t i = 0, count = (int32_t)(charges.end - charges.first); i < count;) {
        int32_t shared[BATCH];
        int listed = 0;
        for (; i < count && listed < BATCH; i++) {
            const Packet *packet = &sorted->packets[order[i]];
            for (int d = 0; d < 3; d++)
                to[d * stride + i] = packet->local[d];
            to[CHARGE * stride + i] = packet->charge;
            memcpy(to + ID * stride + i, &packet->id, sizeof packet->id);
            shared[listed] = i;
            listed += packet->faces != 0;
        }
        for (int k = 0; k < listed; k++)
            to[CHARGE * stride + shared[k]] *= share_of(&sorted->packets[order[shared[k]]], rate);
    }
}

static void pack(const CellHalo *halo, const SortedPackets *sorted, const CellList *list,
                 const Link *link) {
    const int32_t *start = sorted->start;
    int32_t *count = (int32_t *)(halo->buffer + link->first * WORDS);
    double *to = halo->buffer + (link->first + header_items(list)) * WORDS;
    for (const Portion *run = list->runs; run < list->runs + list->run_count; run++) {
        for (int64_t cell = run->first; cell < run->end; cell++)
            *count++ = start[cell + 1] - start[cell];
        pack_charges(sorted, (Portion){start[run->first], start[run->end]},
                     0.5 / halo->mesh->overlap, charges_of(list, link), to);
        to += start[run->end] - start[run->first];
    }
}

void cell_halo_send(CellHalo *halo, const SortedPackets *sorted, int32_t *count) {
    Exchange *exchange = &halo->exchange;
    const int threads = halo->mesh->threads;
    FOR_EACH_THREAD(thread, threads, {
        for (int k = thread; k < halo->sent_count; k += threads) {
            if (sorted)
                pack(halo, sorted, &halo->sent[k], &exchange->to[k + 1]);
            else
                exchange->to[k + 1].count = 0;
        }
    });
    exchange_send(exchange, halo->buffer, WORDS);
    for (int k = 0; k < halo->received_count; k++) {
        const CellList *list = &halo->received[k];
        const Link *link = &exchange->from[k];
        const int32_t *from = (const int32_t *)(halo->buffer + link->first * WORDS);
        for (int r = 0; r < list->run_count && link->count > 0; r++)
            for (int64_t cell = list->runs[r].first; cell < list->runs[r].end; cell++)
                count[cell] = *from++;
    }
}

typedef enum {
    COPY_TO_CELLS,
    ADD_TO_CELLS,
    COPY_FROM_CELLS,
    MOVE_FROM_CELLS,
    CLEAR_CELLS
} Transfer;

/* Between one array of the cells and one of a message, both of 8-byte words. */
static inline void transfer(Transfer kind, const CellList *list, const int32_t *start, void *array,
                            double *message) {
    for (const Portion *run = list->runs; run < list->runs + list->run_count; run++) {
        double *restrict values = (double *)array + start[run->first];
        const int32_t count = start[run->end] - start[run->first];
        if (kind == COPY_TO_CELLS)
            memcpy(values, message, count * sizeof(double));
        for (int32_t i = 0; i < count && kind == ADD_TO_CELLS; i++)
            values[i] += message[i];
        if (kind == COPY_FROM_CELLS || kind == MOVE_FROM_CELLS)
            memcpy(message, values, count * sizeof(double));
        if (kind == MOVE_FROM_CELLS || kind == CLEAR_CELLS)
            memset(values, 0, count * sizeof(double));
        message += kind == CLEAR_CELLS ? 0 : count;
    }
}

void cell_halo_unpack(const CellHalo *halo, const Cells *cells, int width) {
    void *const array[WORDS] = {cells->local[0], cells->local[1], cells->local[2], cells->charge,
                                cells->id};
    for (int k = 0; k < halo->received_count; k++) {
        const CellList *list = &halo->received[k];
        const Link *link = &halo->exchange.from[k];
        double *message = halo->buffer + (link->first + header_items(list)) * WORDS;
        for (int word = 0; word < WORDS; word++)
            transfer(COPY_TO_CELLS, list, cells->start, array[word],
                     message + word * charges_of(list, link));
        for (int sum = 0; sum < width; sum++)
            transfer(CLEAR_CELLS, list, cells->start, cells->sum[sum], message);
    }
}

/* For `width` arrays of the cells that are sent, or of those that are received. */
static inline void transfer_all(const CellHalo *halo, Transfer kind, bool sent,
                                const int32_t *start, double *const *array, int width) {
    const Exchange *exchange = &halo->exchange;
    for (int k = 0; k < (sent ? halo->sent_count : halo->received_count); k++) {
        const CellList *list = sent ? &halo->sent[k] : &halo->received[k];
        const Link *link = sent ? &exchange->to[k + 1] : &exchange->from[k];
        double *message = halo->buffer + (link->first - exchange->to[0].capacity) * width;
        for (int word = 0; word < width && link->count > 0; word++)
            transfer(kind, list, start, array[word], message + word * link->count);
    }
}

void cell_halo_return_sums(const CellHalo *halo, const Cells *cells, int width) {
    transfer_all(halo, MOVE_FROM_CELLS, false, cells->start, cells->sum, width);
    exchange_repeat(&halo->exchange, halo->buffer, width, true);
    transfer_all(halo, ADD_TO_CELLS, true, cells->start, cells->sum, width);
}

void cell_halo_send_charges(const CellHalo *halo, const Cells *cells) {
    transfer_all(halo, COPY_FROM_CELLS, true, cells->start, &cells->charge, 1);
    exchange_repeat(&halo->exchange, halo->buffer, 1, false);
    transfer_all(halo, COPY_TO_CELLS, false, cells->start, &cells->charge, 1);
}
