#include "distribute/exchange.h"

#include <math.h>
#include <stdlib.h>

fep3m_code exchange_init(Exchange *exchange, MPI_Comm comm, int tag, Arena *arena) {
    int ranks;
    *exchange = (Exchange){.comm = comm, .tag = tag};
    MPI_Comm_rank(comm, &exchange->rank);
    MPI_Comm_size(comm, &ranks);
    exchange->to = ARENA_NEW(arena, Link, ranks);
    exchange->from = ARENA_NEW(arena, Link, ranks);
    exchange->link_of = ARENA_NEW(arena, int, ranks);
    exchange->capacity = ARENA_NEW(arena, int64_t, ranks);
    exchange->requests = ARENA_NEW(arena, MPI_Request, 2 * (size_t)ranks);
    exchange->statuses = ARENA_NEW(arena, MPI_Status, 2 * (size_t)ranks);
    TRY(arena->status->code);
    for (int rank = 0; rank < ranks; rank++)
        exchange->link_of[rank] = -1;
    exchange_clear(exchange);
    return FEP3M_OK;
}

void exchange_clear(Exchange *exchange) {
    for (int k = 0; k < exchange->to_count; k++)
        exchange->link_of[exchange->to[k].rank] = -1;
    exchange->to_count = 0;
    exchange_add_link(exchange, exchange->rank);
}

void exchange_add_link(Exchange *exchange, int rank) {
    if (exchange->link_of[rank] >= 0)
        return;
    exchange->link_of[rank] = exchange->to_count;
    exchange->to[exchange->to_count++] = (Link){.rank = rank};
}

/* For a slow drift, and for several times the fluctuation of independent items. */
static int64_t spare_room(int64_t count) {
    return count / 16 + (int64_t)(8 * sqrt((double)count)) + 48;
}

/* The non-blocking consensus of Hoefler, Siebert and Lumsdaine: once a rank's synchronous sends
 * have all been received it enters a barrier, and it goes on receiving until all are there. */
static void learn_senders(Exchange *exchange) {
    const int others = exchange->to_count - 1, tag = exchange->tag + 1;
    for (int k = 0; k < others; k++)
        MPI_Issend(&exchange->to[k + 1].capacity, 1, MPI_INT64_T, exchange->to[k + 1].rank, tag,
                   exchange->comm, &exchange->requests[k]);
    MPI_Request *barrier = &exchange->requests[others];
    for (int sent = 0, done = 0; !done;) {
        int waiting;
        MPI_Status envelope;
        MPI_Iprobe(MPI_ANY_SOURCE, tag, exchange->comm, &waiting, &envelope);
        if (waiting) {
            Link *link = &exchange->from[exchange->from_count++];
            *link = (Link){.rank = envelope.MPI_SOURCE};
            MPI_Recv(&link->capacity, 1, MPI_INT64_T, link->rank, tag, exchange->comm,
                     MPI_STATUS_IGNORE);
        } else if (sent) {
            MPI_Test(barrier, &done, MPI_STATUS_IGNORE);
        } else {
            MPI_Testall(others, exchange->requests, &sent, exchange->statuses);
            if (sent)
                MPI_Ibarrier(exchange->comm, barrier);
        }
    }
}

static int by_rank(const void *left, const void *right) {
    return ((const Link *)left)->rank - ((const Link *)right)->rank;
}

/* Room shrinks only by steps, since the counts swing between two of the caller's neighbour builds.
 * A single rank can renew its link at no cost, and needs none to spare. */
void exchange_renew(Exchange *exchange) {
    int ranks;
    MPI_Comm_size(exchange->comm, &ranks);
    exchange->total = exchange->from_count = 0;
    for (Link *link = exchange->to; link < exchange->to + exchange->to_count; link++) {
        const int64_t wanted = link->count + spare_room(link->count);
        const int64_t kept = exchange->capacity[link->rank] / 8 * 7;
        link->capacity = ranks == 1 ? link->count : wanted > kept ? wanted : kept;
        link->first = exchange->total;
        exchange->total += exchange->capacity[link->rank] = link->capacity;
    }
    if (ranks > 1)
        learn_senders(exchange);
    /* The order of arrival must not show in the results. */
    qsort(exchange->from, exchange->from_count, sizeof(Link), by_rank);
    for (Link *link = exchange->from; link < exchange->from + exchange->from_count; link++) {
        link->first = exchange->total;
        exchange->total += link->capacity;
    }
}

Fit exchange_fit(const Exchange *exchange) {
    Fit fit = FIT_AMPLE;
    for (const Link *link = exchange->to; link < exchange->to + exchange->to_count; link++) {
        if (link->count > link->capacity)
            return FIT_OVERFLOW;
        if (link->count + spare_room(link->count) / 3 > link->capacity)
            fit = FIT_TIGHT;
    }
    return fit;
}

void exchange_send(Exchange *exchange, void *items, int words) {
    MPI_Request *request = exchange->requests;
    for (const Link *link = exchange->from; link < exchange->from + exchange->from_count; link++)
        MPI_Irecv((int64_t *)items + link->first * words, (int)link->capacity * words, MPI_INT64_T,
                  link->rank, exchange->tag, exchange->comm, request++);
    for (const Link *link = exchange->to + 1; link < exchange->to + exchange->to_count; link++)
        MPI_Isend((int64_t *)items + link->first * words, (int)link->count * words, MPI_INT64_T,
                  link->rank, exchange->tag, exchange->comm, request++);
    if (request > exchange->requests)
        MPI_Waitall((int)(request - exchange->requests), exchange->requests, exchange->statuses);
    for (int k = 0; k < exchange->from_count; k++) {
        int received;
        MPI_Get_count(&exchange->statuses[k], MPI_INT64_T, &received);
        exchange->from[k].count = received / words;
    }
}

/* Returns the next free request. */
static MPI_Request *post(const Exchange *exchange, bool outgoing, bool sending, double *items,
                         int words, MPI_Request *request) {
    const Link *link = outgoing ? exchange->to + 1 : exchange->from;
    const Link *end = outgoing ? exchange->to + exchange->to_count : link + exchange->from_count;
    for (; link < end; link++) {
        double *at = items + (link->first - exchange->to[0].capacity) * words;
        const int count = (int)link->count * words;
        if (count > 0 && sending)
            MPI_Isend(at, count, MPI_DOUBLE, link->rank, exchange->tag, exchange->comm, request++);
        else if (count > 0)
            MPI_Irecv(at, count, MPI_DOUBLE, link->rank, exchange->tag, exchange->comm, request++);
    }
    return request;
}

void exchange_repeat(const Exchange *exchange, double *items, int words, bool back) {
    MPI_Request *end = post(exchange, back, false, items, words, exchange->requests);
    end = post(exchange, !back, true, items, words, end);
    if (end > exchange->requests)
        MPI_Waitall((int)(end - exchange->requests), exchange->requests, exchange->statuses);
}
