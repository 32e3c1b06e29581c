#include "shared/status.h"

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>

void status_record(Status *status, fep3m_code code, const char *format, ...) {
    if (status->code != FEP3M_OK)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(status->message, sizeof status->message, format, arguments);
    va_end(arguments);
    status->code = code;
}

void status_clear(Status *status) {
    status->code = FEP3M_OK;
    status->message[0] = '\0';
}

fep3m_code status_agree(Status *status, MPI_Comm comm) {
    int rank;
    MPI_Comm_rank(comm, &rank);
    int first_failed = status->code == FEP3M_OK ? INT_MAX : rank;
    MPI_Allreduce(MPI_IN_PLACE, &first_failed, 1, MPI_INT, MPI_MIN, comm);
    if (first_failed != INT_MAX)
        MPI_Bcast(status, sizeof *status, MPI_BYTE, first_failed, comm);
    return status->code;
}

bool mpi_has_ended(void) {
    int ended;
    MPI_Finalized(&ended);
    return ended;
}

void comm_release(MPI_Comm *comm) {
    if (*comm != MPI_COMM_NULL && !mpi_has_ended())
        MPI_Comm_free(comm);
    *comm = MPI_COMM_NULL;
}
