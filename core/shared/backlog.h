/* Work that does not depend on a message, and so can be done while the message is on its way. */
#ifndef FEP3M_BACKLOG_H
#define FEP3M_BACKLOG_H

#include <mpi.h>
#include <stdbool.h>

typedef struct {
    /* Does a small piece, or all the rest. Returns false if none was left. May be null. */
    bool (*step)(void *context, bool all);
    void *context;
} Backlog;

/* Waits for the requests, and works meanwhile. `backlog` may be null. */
static inline void backlog_wait(const Backlog *backlog, int count, MPI_Request *requests) {
    int done = 0;
    while (backlog && backlog->step) {
        MPI_Testall(count, requests, &done, MPI_STATUSES_IGNORE);
        if (done || !backlog->step(backlog->context, false))
            break;
    }
    if (!done)
        MPI_Waitall(count, requests, MPI_STATUSES_IGNORE);
}

static inline void backlog_finish(const Backlog *backlog) {
    if (backlog && backlog->step)
        backlog->step(backlog->context, true);
}

#endif
