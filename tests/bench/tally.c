/* Preloaded into LAMMPS, this counts what each rank sends during the last run, and its CPU time
 * outside MPI. It stands in for MPI's functions, which takes in hypre's calls, and for two of
 * LAMMPS's Timer, which tell it the part of the step. */
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier): for RTLD_NEXT
#include <dlfcn.h>
#include <math.h>
#include <mpi.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

/* A round is a wait for messages that were posted since the last one. */
enum { SECONDS, MESSAGES, BYTES, ROUNDS, COLLECTIVES, COLLECTIVE_BYTES, COUNTS };
static const char *const count_names[COUNTS] = {"seconds", "messages",    "bytes",
                                                "rounds",  "collectives", "collective_bytes"};

/* As LAMMPS numbers its timers. */
enum { KSPACE = 3, SECTIONS = 9 };

static double since_stamp[COUNTS], kspace[COUNTS], whole_step[COUNTS];
static double left_mpi, began_post, clock_cost;
static bool has_posted;

static double seconds_of(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static double cpu_seconds(void) {
    return seconds_of(CLOCK_THREAD_CPUTIME_ID);
}

/* Reading the clock is a system call, whose time is no part of the step. */
__attribute__((constructor)) static void time_the_clock(void) {
    enum { READINGS = 100, TRIES = 20 };
    clock_cost = INFINITY;
    for (int try = 0; try < TRIES; try++) {
        const double start = cpu_seconds();
        for (int k = 1; k < READINGS; k++)
            cpu_seconds();
        clock_cost = fmin(clock_cost, (cpu_seconds() - start) / READINGS);
    }
}

static void stop_clock(void) {
    since_stamp[SECONDS] += cpu_seconds() - left_mpi - clock_cost;
}

static int start_clock(int result) {
    left_mpi = cpu_seconds();
    return result;
}

#define OUTSIDE_THE_TIME(call) (stop_clock(), start_clock(call))

/* The many calls that only post a message are timed by the wall clock, which is far cheaper. One
 * that takes longer than this has lost the CPU, and the rest of its time counts as the rank's own.
 */
static const double longest_post = 30e-6;

static int end_post(int result) {
    since_stamp[SECONDS] -= fmin(seconds_of(CLOCK_MONOTONIC) - began_post, longest_post);
    return result;
}

#define POSTING(call) (began_post = seconds_of(CLOCK_MONOTONIC), end_post(call))

#define TIMER_INIT "_ZN9LAMMPS_NS5Timer4initEv"
#define TIMER_STAMP "_ZN9LAMMPS_NS5Timer6_stampENS0_5ttypeE"
void timer_init(void *timer) __asm__(TIMER_INIT);
void timer_stamp(void *timer, int section) __asm__(TIMER_STAMP);

void timer_init(void *timer) {
    memset(kspace, 0, sizeof kspace);
    memset(whole_step, 0, sizeof whole_step);
    ((void (*)(void *))dlsym(RTLD_NEXT, TIMER_INIT))(timer);
}

void timer_stamp(void *timer, int section) {
    static void (*original)(void *, int);
    stop_clock();
    for (int k = 0; k < COUNTS; k++) {
        kspace[k] += section == KSPACE ? since_stamp[k] : 0;
        whole_step[k] += section > 0 && section < SECTIONS ? since_stamp[k] : 0;
        since_stamp[k] = 0;
    }
    if (!original)
        original = (void (*)(void *, int))dlsym(RTLD_NEXT, TIMER_STAMP);
    original(timer, section);
    start_clock(0);
}

static void print_means(const char *name, const double *own) {
    int rank, ranks;
    double sum[COUNTS];
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    PMPI_Reduce(own, sum, COUNTS, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
    for (int k = 0; k < COUNTS && rank == 0; k++)
        printf("tally %s %s %g\n", name, count_names[k], sum[k] / ranks);
}

int MPI_Finalize(void) {
    print_means("kspace", kspace);
    print_means("step", whole_step);
    return PMPI_Finalize();
}

static double bytes_of(double count, MPI_Datatype type) {
    int size;
    MPI_Type_size(type, &size);
    return count * size;
}

static void count_send(int count, MPI_Datatype type) {
    since_stamp[MESSAGES]++;
    since_stamp[BYTES] += bytes_of(count, type);
    has_posted = true;
}

static void count_wait(void) {
    since_stamp[ROUNDS] += has_posted;
    has_posted = false;
}

/* As in recursive doubling: a rank sends `each_stage` bytes log2(ranks) times, and `from_each`
 * bytes for every other rank. */
static void count_collective(MPI_Comm comm, double each_stage, double from_each) {
    int ranks;
    MPI_Comm_size(comm, &ranks);
    since_stamp[COLLECTIVES] += ranks > 1;
    since_stamp[COLLECTIVE_BYTES] += ceil(log2(ranks)) * each_stage + (ranks - 1) * from_each;
}

int MPI_Send(const void *buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm) {
    count_send(count, datatype);
    return OUTSIDE_THE_TIME(PMPI_Send(buf, count, datatype, dest, tag, comm));
}

int MPI_Isend(const void *buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm,
              MPI_Request *request) {
    count_send(count, datatype);
    return POSTING(PMPI_Isend(buf, count, datatype, dest, tag, comm, request));
}

int MPI_Issend(const void *buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm,
               MPI_Request *request) {
    count_send(count, datatype);
    return OUTSIDE_THE_TIME(PMPI_Issend(buf, count, datatype, dest, tag, comm, request));
}

int MPI_Sendrecv(const void *sendbuf, int sendcount, MPI_Datatype sendtype, int dest, int sendtag,
                 void *recvbuf, int recvcount, MPI_Datatype recvtype, int source, int recvtag,
                 MPI_Comm comm, MPI_Status *status) {
    count_send(sendcount, sendtype);
    count_wait();
    return OUTSIDE_THE_TIME(PMPI_Sendrecv(sendbuf, sendcount, sendtype, dest, sendtag, recvbuf,
                                          recvcount, recvtype, source, recvtag, comm, status));
}

int MPI_Irecv(void *buf, int count, MPI_Datatype datatype, int source, int tag, MPI_Comm comm,
              MPI_Request *request) {
    has_posted = true;
    return POSTING(PMPI_Irecv(buf, count, datatype, source, tag, comm, request));
}

int MPI_Recv(void *buf, int count, MPI_Datatype datatype, int source, int tag, MPI_Comm comm,
             MPI_Status *status) {
    count_wait();
    return OUTSIDE_THE_TIME(PMPI_Recv(buf, count, datatype, source, tag, comm, status));
}

int MPI_Iprobe(int source, int tag, MPI_Comm comm, int *flag, MPI_Status *status) {
    return OUTSIDE_THE_TIME(PMPI_Iprobe(source, tag, comm, flag, status));
}

int MPI_Test(MPI_Request *request, int *flag, MPI_Status *status) {
    return OUTSIDE_THE_TIME(PMPI_Test(request, flag, status));
}

int MPI_Testall(int count, MPI_Request array_of_requests[], int *flag,
                MPI_Status array_of_statuses[]) {
    count_wait();
    return OUTSIDE_THE_TIME(PMPI_Testall(count, array_of_requests, flag, array_of_statuses));
}

int MPI_Wait(MPI_Request *request, MPI_Status *status) {
    count_wait();
    return OUTSIDE_THE_TIME(PMPI_Wait(request, status));
}

int MPI_Waitany(int count, MPI_Request array_of_requests[], int *index, MPI_Status *status) {
    count_wait();
    return OUTSIDE_THE_TIME(PMPI_Waitany(count, array_of_requests, index, status));
}

int MPI_Waitall(int count, MPI_Request array_of_requests[], MPI_Status *array_of_statuses) {
    count_wait();
    return OUTSIDE_THE_TIME(PMPI_Waitall(count, array_of_requests, array_of_statuses));
}

int MPI_Barrier(MPI_Comm comm) {
    count_collective(comm, 0, 0);
    return OUTSIDE_THE_TIME(PMPI_Barrier(comm));
}

int MPI_Ibarrier(MPI_Comm comm, MPI_Request *request) {
    count_collective(comm, 0, 0);
    return OUTSIDE_THE_TIME(PMPI_Ibarrier(comm, request));
}

int MPI_Bcast(void *buffer, int count, MPI_Datatype datatype, int root, MPI_Comm comm) {
    count_collective(comm, bytes_of(count, datatype), 0);
    return OUTSIDE_THE_TIME(PMPI_Bcast(buffer, count, datatype, root, comm));
}

int MPI_Allreduce(const void *sendbuf, void *recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
                  MPI_Comm comm) {
    count_collective(comm, bytes_of(count, datatype), 0);
    return OUTSIDE_THE_TIME(PMPI_Allreduce(sendbuf, recvbuf, count, datatype, op, comm));
}

int MPI_Scan(const void *sendbuf, void *recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
             MPI_Comm comm) {
    count_collective(comm, bytes_of(count, datatype), 0);
    return OUTSIDE_THE_TIME(PMPI_Scan(sendbuf, recvbuf, count, datatype, op, comm));
}

int MPI_Allgather(const void *sendbuf, int sendcount, MPI_Datatype sendtype, void *recvbuf,
                  int recvcount, MPI_Datatype recvtype, MPI_Comm comm) {
    count_collective(comm, 0, bytes_of(recvcount, recvtype));
    return OUTSIDE_THE_TIME(
        PMPI_Allgather(sendbuf, sendcount, sendtype, recvbuf, recvcount, recvtype, comm));
}

/* Every rank is taken to give as much as this one. */
int MPI_Allgatherv(const void *sendbuf, int sendcount, MPI_Datatype sendtype, void *recvbuf,
                   const int recvcounts[], const int displs[], MPI_Datatype recvtype,
                   MPI_Comm comm) {
    int rank;
    MPI_Comm_rank(comm, &rank);
    count_collective(comm, 0, bytes_of(recvcounts[rank], recvtype));
    return OUTSIDE_THE_TIME(
        PMPI_Allgatherv(sendbuf, sendcount, sendtype, recvbuf, recvcounts, displs, recvtype, comm));
}
