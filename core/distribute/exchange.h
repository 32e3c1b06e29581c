/* An all-to-all exchange in which a rank talks only to those it has items for, or gets items from.
 *
 * Items live in one array: first those for other ranks, then those a rank keeps, then those from
 * other ranks. The first two parts are its outbox and the last two its inbox. */
#ifndef FEP3M_EXCHANGE_H
#define FEP3M_EXCHANGE_H

#include "shared/arena.h"

typedef struct {
    int rank;
    int64_t first, count;
} Peer;

typedef struct {
    MPI_Comm comm;
    int rank, ranks;
    /* For each rank. The caller fills it with the number of items to send; exchange_plan replaces
     * that by the index of the first. */
    int64_t *cursor;
    Peer *to, *from;
    int to_count, from_count;
    int64_t inbox_first, outbox_end, total;
    MPI_Request *requests;
} Exchange;

fep3m_code exchange_init(Exchange *exchange, MPI_Comm comm, Arena *arena);

/* Collective. Learns who sends how much. */
void exchange_plan(Exchange *exchange);

/* Moves items of `words` 8-byte words from outboxes to inboxes, or back. No rank may send or
 * receive 2^31 items or more. */
void exchange_send(Exchange *exchange, void *items, int words);
void exchange_return(Exchange *exchange, void *items, int words);

#endif
