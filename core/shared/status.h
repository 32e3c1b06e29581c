/* Failures: a code and a message, recorded where they happen and then agreed among the ranks. */
#ifndef FEP3M_STATUS_H
#define FEP3M_STATUS_H

#include "fep3m.h"

#include <stdbool.h>

enum { MESSAGE_SIZE = 512 };

typedef struct {
    fep3m_code code;
    char message[MESSAGE_SIZE];
} Status;

/* Passes a failure up. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        const fep3m_code tried = (call);                                                           \
        if (tried != FEP3M_OK)                                                                     \
            return tried;                                                                          \
    } while (0)

/* Records a failure on this rank, unless an earlier one stands, and yields `code`. */
#define FAIL(status, code, ...) (status_record(status, code, __VA_ARGS__), (code))

__attribute__((format(printf, 3, 4))) void status_record(Status *status, fep3m_code code,
                                                         const char *format, ...);

void status_clear(Status *status);

/* Frees a communicator, unless it is null or MPI has ended and taken it along. */
void comm_release(MPI_Comm *comm);

/* Whether MPI_Finalize has been called, as it may be before a program's destructors run. */
bool mpi_has_ended(void);

/* Collective. Gives every rank the failure of the lowest rank that has one. Work that can fail on
 * one rank alone ends with this, before the next communication. */
fep3m_code status_agree(Status *status, MPI_Comm comm);

#endif
