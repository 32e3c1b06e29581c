/* Wall time by phase. */
#ifndef FEP3M_CLOCK_H
#define FEP3M_CLOCK_H

#include <mpi.h>

typedef enum {
    PHASE_DISTRIBUTE,
    PHASE_SCREENS,
    PHASE_SOLVE,
    PHASE_TABLES,
    PHASE_EVALUATE,
    PHASE_NEAR,
    PHASE_TUNE,
    PHASE_LIST,
    PHASE_SHORT_RANGE,
    PHASE_COUNT
} Phase;

typedef struct {
    double last, seconds[PHASE_COUNT];
} Clock;

static inline void clock_start(Clock *clock) {
    clock->last = MPI_Wtime();
}

/* Records the time since the last call. */
static inline void clock_record(Clock *clock, Phase phase) {
    const double now = MPI_Wtime();
    clock->seconds[phase] += now - clock->last;
    clock->last = now;
}

#endif
