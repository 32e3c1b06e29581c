/* A program of the time of release 0.1.0. It prints the energy of a cell of caesium chloride and
 * the order that was used, with the table file of its argument if there is one. */
#include "0.1.0/fep3m.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* A copy that ends where memory does, so that the library cannot touch newer members unnoticed. */
static void *fenced(const void *object, size_t size) {
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    char *pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED || mprotect(pages + page, page, PROT_NONE) != 0)
        abort();
    return memcpy(pages + page - size, object, size);
}
#define FENCED(Type, ...) ((Type *)fenced(&(Type){sizeof(Type), __VA_ARGS__}, sizeof(Type)))

int main(int argc, char **argv) {
    const double position[] = {0.1, 0.2, 0.3, 0.6, 0.7, 0.8}, charge[] = {1, -1};
    double energy, virial[6], potential[2];
    MPI_Init(&argc, &argv);
    const fep3m_options *options = FENCED(fep3m_options, .tables = argc > 1 ? argv[1] : NULL);
    const fep3m_charges *charges =
        FENCED(fep3m_charges, .count = 2, .position = position, .charge = charge);
    const fep3m_results *results =
        FENCED(fep3m_results, .energy = &energy, .virial = virial, .potential = potential);
    fep3m_report *report = FENCED(fep3m_report, .order = 0);

    fep3m *solver;
    const int failed = fep3m_create(MPI_COMM_WORLD, 1e-6, options, &solver) ||
                       fep3m_set_box(solver, FENCED(fep3m_box, .length = {1, 1, 1})) ||
                       fep3m_tune(solver, charges) || fep3m_compute(solver, charges, results) ||
                       fep3m_get_report(solver, report);
    if (failed)
        puts(fep3m_message(solver));
    else
        printf("%.12f %.12f %.12f %d %d\n", energy, potential[0], virial[0] + virial[1] + virial[2],
               report->order, report->reach);
    fep3m_destroy(solver);
    MPI_Finalize();
    return failed;
}
