/* For builds without MPI: what fep3m uses of it, on one rank. A reduction is then a copy, and no
 * message is ever sent. Communicators are small numbers, as in a LAMMPS without MPI. */
#ifndef FEP3M_SERIAL_MPI_H
#define FEP3M_SERIAL_MPI_H

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

typedef int MPI_Comm, MPI_Info, MPI_Op, MPI_Request;
typedef size_t MPI_Datatype; /* its size in bytes */
typedef struct {
    int MPI_SOURCE;
} MPI_Status;

enum { MPI_SUCCESS, MPI_INFO_NULL = 0, MPI_COMM_TYPE_SHARED = 0 };
enum { MPI_UNDEFINED = -1, MPI_ANY_SOURCE = -1, MPI_PROC_NULL = -2 };
enum { MPI_SUM, MPI_MIN, MPI_MAX, MPI_LOR, MPI_BOR };

#define MPI_COMM_NULL (-1)
#define MPI_COMM_WORLD 0
#define MPI_COMM_SELF 1
#define MPI_DATATYPE_NULL 0
#define MPI_BYTE 1
#define MPI_INT sizeof(int)
#define MPI_INT64_T sizeof(int64_t)
#define MPI_FLOAT sizeof(float)
#define MPI_DOUBLE sizeof(double)
#define MPI_IN_PLACE NULL
#define MPI_STATUS_IGNORE NULL
#define MPI_STATUSES_IGNORE NULL

/* The handles of a real MPI are addresses, or have high bits set. */
#define FEP3M_IS_SERIAL_COMM(comm) ((comm) >= 0 && (comm) < 1024)

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wunused-parameter"
/* NOLINTBEGIN(misc-unused-parameters) */

static inline int fep3m_serial_set(int *to, int value) {
    *to = value;
    return MPI_SUCCESS;
}

static inline int fep3m_serial_copy(const void *from, void *to, int count, MPI_Datatype type) {
    if (from != MPI_IN_PLACE && count > 0)
        memcpy(to, from, count * type);
    return MPI_SUCCESS;
}

static inline int MPI_Init(int *argc, char ***argv) {
    return MPI_SUCCESS;
}

static inline int MPI_Finalize(void) {
    return MPI_SUCCESS;
}

static inline int MPI_Initialized(int *flag) {
    return fep3m_serial_set(flag, 1);
}

static inline int MPI_Finalized(int *flag) {
    return fep3m_serial_set(flag, 0);
}

static inline double MPI_Wtime(void) {
    struct timespec now;
    timespec_get(&now, TIME_UTC);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static inline int MPI_Comm_rank(MPI_Comm comm, int *rank) {
    return fep3m_serial_set(rank, 0);
}

static inline int MPI_Comm_size(MPI_Comm comm, int *size) {
    return fep3m_serial_set(size, 1);
}

static inline int MPI_Comm_dup(MPI_Comm comm, MPI_Comm *copy) {
    return fep3m_serial_set(copy, comm);
}

static inline int MPI_Comm_split(MPI_Comm comm, int colour, int key, MPI_Comm *part) {
    return fep3m_serial_set(part, colour == MPI_UNDEFINED ? MPI_COMM_NULL : comm);
}

static inline int MPI_Comm_split_type(MPI_Comm comm, int kind, int key, MPI_Info info,
                                      MPI_Comm *part) {
    return MPI_Comm_split(comm, kind, key, part);
}

static inline int MPI_Comm_free(MPI_Comm *comm) {
    return fep3m_serial_set(comm, MPI_COMM_NULL);
}

static inline int MPI_Type_contiguous(int count, MPI_Datatype item, MPI_Datatype *type) {
    *type = count * item;
    return MPI_SUCCESS;
}

static inline int MPI_Type_commit(MPI_Datatype *type) {
    return MPI_SUCCESS;
}

static inline int MPI_Type_free(MPI_Datatype *type) {
    return MPI_SUCCESS;
}

static inline int MPI_Bcast(void *data, int count, MPI_Datatype type, int root, MPI_Comm comm) {
    return MPI_SUCCESS;
}

static inline int MPI_Allreduce(const void *from, void *to, int count, MPI_Datatype type, MPI_Op op,
                                MPI_Comm comm) {
    return fep3m_serial_copy(from, to, count, type);
}

#define MPI_Scan MPI_Allreduce

static inline int MPI_Allgather(const void *from, int count, MPI_Datatype type, void *to,
                                int to_count, MPI_Datatype to_type, MPI_Comm comm) {
    return fep3m_serial_copy(from, to, count, type);
}

static inline int MPI_Allgatherv(const void *from, int count, MPI_Datatype type, void *to,
                                 const int *counts, const int *starts, MPI_Datatype to_type,
                                 MPI_Comm comm) {
    return fep3m_serial_copy(from, starts[0] ? (char *)to + starts[0] * to_type : to, count, type);
}

static inline int MPI_Waitall(int count, MPI_Request *requests, MPI_Status *statuses) {
    return MPI_SUCCESS;
}

/* NOLINTEND(misc-unused-parameters) */
#pragma GCC diagnostic pop

/* These are reached only where there is a second rank. */
__attribute__((noreturn)) static inline int fep3m_serial_unreachable(int first, ...) {
    (void)first;
    abort();
}
#define MPI_Isend(...) fep3m_serial_unreachable(0, __VA_ARGS__)
#define MPI_Issend MPI_Isend
#define MPI_Irecv MPI_Isend
#define MPI_Recv MPI_Isend
#define MPI_Iprobe MPI_Isend
#define MPI_Ibarrier MPI_Isend
#define MPI_Test MPI_Isend
#define MPI_Testall MPI_Isend
#define MPI_Get_count(status, type, count) fep3m_serial_unreachable(*(count) = 0)

#endif
