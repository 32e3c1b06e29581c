/* Prints what a rank sends in one step, for both solvers, on every cube of ranks that the run has.
 * Each rank holds a block of the same size, with random charges as dense as the atoms of water. */
#include "fep3m.h"
#include "tally.h"

#include <gsl/gsl_rng.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { BLOCK = 4 /* elements along a rank's edge */, CHARGES = 570 };
static const double ELEMENT = 4.46 /* Angstrom */, CHARGE = 0.6, ACCURACY = 1e-5;

static void require(int condition, const char *message) {
    if (condition)
        return;
    fprintf(stderr, "traffic: %s\n", message);
    MPI_Abort(MPI_COMM_WORLD, 1);
    exit(1);
}

static void fill_block(int rank, int side, double position[][3], double *charge) {
    const int block[3] = {rank / side / side, rank / side % side, rank % side};
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    gsl_rng_set(random, rank + 1);
    for (int i = 0; i < CHARGES; i++) {
        for (int d = 0; d < 3; d++)
            position[i][d] = BLOCK * ELEMENT * (block[d] + gsl_rng_uniform(random));
        charge[i] = i % 2 ? CHARGE : -CHARGE;
    }
    gsl_rng_free(random);
}

static void print_step(MPI_Comm comm, const fep3m *solver, const char *name, Tally own) {
    int rank, ranks;
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &ranks);
    Tally sum;
    double most;
    MPI_Reduce(&own, &sum, sizeof own / sizeof(double), MPI_DOUBLE, MPI_SUM, 0, comm);
    MPI_Reduce(&own.messages, &most, 1, MPI_DOUBLE, MPI_MAX, 0, comm);
    fep3m_report report = {.size = sizeof report};
    fep3m_get_report(solver, &report);
    if (rank == 0)
        printf("%s ranks %d charges %d iterations %d messages %g most_messages %g bytes %g "
               "collectives %g collective_messages %g collective_bytes %g\n",
               name, ranks, CHARGES, report.iterations, sum.messages / ranks, most,
               sum.bytes / ranks, sum.collectives / ranks, sum.collective_messages / ranks,
               sum.collective_bytes / ranks);
}

static void count_step(MPI_Comm comm, int side, fep3m_solver kind, int open_axes,
                       const char *name) {
    int rank;
    MPI_Comm_rank(comm, &rank);
    double position[CHARGES][3], charge[CHARGES], force[CHARGES][3];
    fill_block(rank, side, position, charge);
    const fep3m_charges charges = {
        .size = sizeof charges, .count = CHARGES, .position = position[0], .charge = charge};
    const fep3m_results results = {.size = sizeof results, .force = force[0], .time_step = 1};
    const int count = BLOCK * side;
    const double edge = count * ELEMENT;
    fep3m_box box = {.size = sizeof box, .length = {edge, edge, edge}};
    for (int face = 6 - 2 * open_axes; face < 6; face++)
        box.boundary[face] = FEP3M_OPEN;
    const fep3m_options options = {.size = sizeof options,
                                   .order = 4,
                                   .reach = 2,
                                   .mesh = {count, count, count},
                                   .solver = kind};
    fep3m *solver;
    int failed = fep3m_create(comm, ACCURACY, &options, &solver) || fep3m_set_box(solver, &box) ||
                 fep3m_tune(solver, &charges);
    tally_take();
    failed = failed || fep3m_set_box(solver, &box) || fep3m_compute(solver, &charges, &results);
    require(!failed, fep3m_message(solver));
    print_step(comm, solver, name, tally_take());
    fep3m_destroy(solver);
}

/* The ranks that have no part in a count must not take the cores from those that have. */
static void sleep_until_all_are_here(void) {
    MPI_Request barrier;
    MPI_Ibarrier(MPI_COMM_WORLD, &barrier);
    for (int done = 0; !done; usleep(20000))
        MPI_Test(&barrier, &done, MPI_STATUS_IGNORE);
}

int main(int argc, char **argv) {
    int rank, ranks;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    for (int side = 2; side * side * side <= ranks; side++) {
        MPI_Comm cube;
        MPI_Comm_split(MPI_COMM_WORLD, rank < side * side * side ? 0 : MPI_UNDEFINED, rank, &cube);
        if (cube != MPI_COMM_NULL) {
            count_step(cube, side, FEP3M_SOLVER_DIRECT, 0, "direct");
            count_step(cube, side, FEP3M_SOLVER_MULTIGRID, 0, "multigrid");
            count_step(cube, side, FEP3M_SOLVER_MULTIGRID, 1, "multigrid-slab");
            count_step(cube, side, FEP3M_SOLVER_MULTIGRID, 2, "multigrid-wire");
            MPI_Comm_free(&cube);
        }
        sleep_until_all_are_here();
    }
    MPI_Finalize();
    return 0;
}
