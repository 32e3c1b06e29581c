#include "distribute/exchange.h"

#include <stdlib.h>

enum { TAG_COUNT = 7001, TAG_ITEMS };

fep3m_code exchange_init(Exchange *exchange, MPI_Comm comm, Arena *arena) {
    *exchange = (Exchange){.comm = comm};
    MPI_Comm_rank(comm, &exchange->rank);
    MPI_Comm_size(comm, &exchange->ranks);
    const size_t ranks = exchange->ranks;
    exchange->cursor = ARENA_NEW(arena, int64_t, ranks);
    exchange->to = ARENA_NEW(arena, Peer, ranks);
    exchange->from = ARENA_NEW(arena, Peer, ranks);
    exchange->requests = ARENA_NEW(arena, MPI_Request, 2 * ranks);
    return arena->status->code;
}

/* The non-blocking consensus of Hoefler, Siebert and Lumsdaine: once a rank's synchronous sends
 * have all been received it enters a barrier, and it goes on receiving until all are there. */
static void learn_senders(Exchange *exchange) {
    for (int i = 0; i < exchange->to_count; i++)
        MPI_Issend(&exchange->to[i].count, 1, MPI_INT64_T, exchange->to[i].rank, TAG_COUNT,
                   exchange->comm, &exchange->requests[i]);
    MPI_Request *barrier = &exchange->requests[exchange->to_count];
    for (int sent = 0, done = 0; !done;) {
        int waiting;
        MPI_Status envelope;
        MPI_Iprobe(MPI_ANY_SOURCE, TAG_COUNT, exchange->comm, &waiting, &envelope);
        if (waiting) {
            Peer *peer = &exchange->from[exchange->from_count++];
            peer->rank = envelope.MPI_SOURCE;
            MPI_Recv(&peer->count, 1, MPI_INT64_T, peer->rank, TAG_COUNT, exchange->comm,
                     MPI_STATUS_IGNORE);
        } else if (sent) {
            MPI_Test(barrier, &done, MPI_STATUS_IGNORE);
        } else {
            MPI_Testall(exchange->to_count, exchange->requests, &sent, MPI_STATUSES_IGNORE);
            if (sent)
                MPI_Ibarrier(exchange->comm, barrier);
        }
    }
}

static int by_rank(const void *left, const void *right) {
    return ((const Peer *)left)->rank - ((const Peer *)right)->rank;
}

void exchange_plan(Exchange *exchange) {
    int64_t next = 0;
    exchange->to_count = exchange->from_count = 0;
    for (int rank = 0; rank < exchange->ranks; rank++) {
        const int64_t count = exchange->cursor[rank];
        if (rank == exchange->rank || count == 0)
            continue;
        exchange->to[exchange->to_count++] = (Peer){rank, next, count};
        exchange->cursor[rank] = next;
        next += count;
    }
    exchange->inbox_first = next;
    next += exchange->cursor[exchange->rank];
    exchange->cursor[exchange->rank] = exchange->inbox_first;
    exchange->outbox_end = next;

    if (exchange->ranks > 1)
        learn_senders(exchange);
    /* The order of arrival must not show in the results. */
    qsort(exchange->from, exchange->from_count, sizeof(Peer), by_rank);
    for (int i = 0; i < exchange->from_count; i++) {
        exchange->from[i].first = next;
        next += exchange->from[i].count;
    }
    exchange->total = next;
}

static void move(Exchange *exchange, double *items, int words, const Peer *to, int to_count,
                 const Peer *from, int from_count) {
    if (to_count + from_count == 0)
        return;
    MPI_Datatype item;
    MPI_Type_contiguous(words * (int)sizeof(double), MPI_BYTE, &item);
    MPI_Type_commit(&item);
    MPI_Request *request = exchange->requests;
    for (const Peer *peer = from; peer < from + from_count; peer++)
        MPI_Irecv(items + peer->first * words, (int)peer->count, item, peer->rank, TAG_ITEMS,
                  exchange->comm, request++);
    for (const Peer *peer = to; peer < to + to_count; peer++)
        MPI_Isend(items + peer->first * words, (int)peer->count, item, peer->rank, TAG_ITEMS,
                  exchange->comm, request++);
    MPI_Waitall(to_count + from_count, exchange->requests, MPI_STATUSES_IGNORE);
    MPI_Type_free(&item);
}

void exchange_send(Exchange *exchange, void *items, int words) {
    move(exchange, items, words, exchange->to, exchange->to_count, exchange->from,
         exchange->from_count);
}

void exchange_return(Exchange *exchange, void *items, int words) {
    move(exchange, items, words, exchange->from, exchange->from_count, exchange->to,
         exchange->to_count);
}
