#include "tally.h"

#include <math.h>
#include <mpi.h>

static Tally tally;

Tally tally_take(void) {
    const Tally taken = tally;
    tally = (Tally){0};
    return taken;
}

static double bytes_of(double count, MPI_Datatype type) {
    int size;
    MPI_Type_size(type, &size);
    return count * size;
}

static void count_send(int count, MPI_Datatype type, int to) {
    if (to == MPI_PROC_NULL)
        return;
    tally.messages++;
    tally.bytes += bytes_of(count, type);
}

/* A rank sends `each_round` bytes in every round, and `spread` more over all of them. */
static void count_collective(MPI_Comm comm, double each_round, double spread) {
    int ranks;
    MPI_Comm_size(comm, &ranks);
    if (ranks == 1)
        return;
    const double rounds = ceil(log2(ranks));
    tally.collectives++;
    tally.collective_messages += rounds;
    tally.collective_bytes += rounds * each_round + spread;
}

int MPI_Send(const void *buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm) {
    count_send(count, datatype, dest);
    return PMPI_Send(buf, count, datatype, dest, tag, comm);
}

int MPI_Isend(const void *buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm,
              MPI_Request *request) {
    count_send(count, datatype, dest);
    return PMPI_Isend(buf, count, datatype, dest, tag, comm, request);
}

int MPI_Issend(const void *buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm,
               MPI_Request *request) {
    count_send(count, datatype, dest);
    return PMPI_Issend(buf, count, datatype, dest, tag, comm, request);
}

int MPI_Ibarrier(MPI_Comm comm, MPI_Request *request) {
    count_collective(comm, 0, 0);
    return PMPI_Ibarrier(comm, request);
}

int MPI_Bcast(void *buffer, int count, MPI_Datatype datatype, int root, MPI_Comm comm) {
    count_collective(comm, bytes_of(count, datatype), 0);
    return PMPI_Bcast(buffer, count, datatype, root, comm);
}

int MPI_Allreduce(const void *sendbuf, void *recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
                  MPI_Comm comm) {
    count_collective(comm, bytes_of(count, datatype), 0);
    return PMPI_Allreduce(sendbuf, recvbuf, count, datatype, op, comm);
}

int MPI_Scan(const void *sendbuf, void *recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
             MPI_Comm comm) {
    count_collective(comm, bytes_of(count, datatype), 0);
    return PMPI_Scan(sendbuf, recvbuf, count, datatype, op, comm);
}

int MPI_Allgatherv(const void *sendbuf, int sendcount, MPI_Datatype sendtype, void *recvbuf,
                   const int recvcounts[], const int displs[], MPI_Datatype recvtype,
                   MPI_Comm comm) {
    int own, ranks;
    MPI_Comm_rank(comm, &own);
    MPI_Comm_size(comm, &ranks);
    double others = 0;
    for (int rank = 0; rank < ranks; rank++)
        others += rank == own ? 0 : recvcounts[rank];
    count_collective(comm, 0, bytes_of(others, recvtype));
    return PMPI_Allgatherv(sendbuf, sendcount, sendtype, recvbuf, recvcounts, displs, recvtype,
                           comm);
}

int MPI_Allgather(const void *sendbuf, int sendcount, MPI_Datatype sendtype, void *recvbuf,
                  int recvcount, MPI_Datatype recvtype, MPI_Comm comm) {
    int ranks;
    MPI_Comm_size(comm, &ranks);
    count_collective(comm, 0, bytes_of((ranks - 1.0) * recvcount, recvtype));
    return PMPI_Allgather(sendbuf, sendcount, sendtype, recvbuf, recvcount, recvtype, comm);
}
