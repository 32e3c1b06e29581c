/* An all-to-all exchange along standing links, each with room for so many items. While the items
 * fit, it takes one round of messages and allocates nothing. */
#ifndef FEP3M_EXCHANGE_H
#define FEP3M_EXCHANGE_H

#include "shared/arena.h"

typedef struct {
    int rank;
    int64_t first, capacity, count;
} Link;

/* Items live in one array: first those that a rank keeps, then those for other ranks, then those
 * from other ranks. */
typedef struct {
    MPI_Comm comm;
    int rank, tag;
    Link *to, *from; /* to[0] is this rank itself */
    int to_count, from_count;
    int *link_of;      /* for each rank its place in `to`, or -1 */
    int64_t *capacity; /* for each rank, that of its last link */
    int64_t total;     /* the room of all links */
    MPI_Request *requests;
    MPI_Status *statuses;
} Exchange;

/* Two tags from `tag` on are the exchange's own. */
fep3m_code exchange_init(Exchange *exchange, MPI_Comm comm, int tag, Arena *arena);

/* To change the links: clear them, add those that are needed, set their counts, and renew them. */
void exchange_clear(Exchange *exchange);
void exchange_add_link(Exchange *exchange, int rank);

/* Collective. Gives the links room for their counts and more, and tells the receivers. */
void exchange_renew(Exchange *exchange);

/* How the counts to send compare with the room. */
typedef enum { FIT_AMPLE, FIT_TIGHT, FIT_OVERFLOW } Fit;
Fit exchange_fit(const Exchange *exchange);

/* Collective among linked ranks. Moves items of `words` 8-byte words, and sets the counts received.
 * A link takes fewer than 2^31 words. */
void exchange_send(Exchange *exchange, void *items, int words);

/* The same for as many items as went last, in the same direction or back. Those that a rank keeps
 * need no room here: `items` begins after them. */
void exchange_repeat(const Exchange *exchange, double *items, int words, bool back);

#endif
