/* Counts what this rank sends, by standing in for MPI's functions. That takes in hypre's calls. */
#ifndef FEP3M_BENCH_TALLY_H
#define FEP3M_BENCH_TALLY_H

typedef struct {
    double messages, bytes; /* point to point */
    /* A collective over n ranks counts as ceil(log2 n) messages, as in recursive doubling. */
    double collectives, collective_messages, collective_bytes;
} Tally;

/* What was sent since the last call. */
Tally tally_take(void);

#endif
