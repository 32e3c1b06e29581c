/* Runs the library on a system through its public interface. */
#ifndef TEST_SOLVE_H
#define TEST_SOLVE_H

#include "system.h"

/* How a system's charges are divided among the ranks. */
typedef enum { PARTITION_CYCLIC, PARTITION_LAST_RANK, PARTITION_BLOCKS } Partition;

typedef struct {
    double accuracy;
    fep3m_options options; /* `size` is filled in */
    bool alone;            /* every rank solves the whole system by itself */
    bool plain;            /* ask for forces, energy and virial only */
    bool time_step;        /* as in fep3m_results */
    Partition partition;
} Run;

/* One rank's charges, with copies of their partners. */
typedef struct {
    fep3m_charges charges;
    double *position, *charge;
    int64_t *id;
    fep3m_pair *pairs;
} LocalCharges;

LocalCharges local_charges_new(const System *system, int rank, int ranks, Partition partition);
void local_charges_free(LocalCharges *local);

/* A solver with the system's box. Like the next two, it fails the test if the library fails. */
fep3m *solver_new(const System *system, Run run);

/* The sums of the whole system, on every rank. */
Sums solver_sums(fep3m *solver, const System *system, Run run);

/* Both at once. `report` may be null. */
Sums solve(const System *system, Run run, fep3m_report *report);

fep3m_report report_of(const fep3m *solver);

#endif
