/* A destructor in C++ or Python may run after MPI_Finalize. */
#include "support/solve.h"
#include "support/suite.h"

TEST(solvers_outlive_mpi) {
    System system = system_random(40, 6, 6, 6, 1);
    fep3m *solvers[FEP3M_SOLVER_AMG + 1];
    for (fep3m_solver kind = FEP3M_SOLVER_AUTO; kind <= FEP3M_SOLVER_AMG; kind++) {
        const Run run = {1e-2, .options = {.order = 3, .mesh = {3, 3, 3}, .solver = kind}};
        solvers[kind] = solver_new(&system, run);
        Sums sums = solver_sums(solvers[kind], &system, run);
        sums_free(&sums);
    }
    assert_int_equal(MPI_Finalize(), MPI_SUCCESS);
    for (int kind = 0; kind <= FEP3M_SOLVER_AMG; kind++) {
        assert_int_equal(report_of(solvers[kind]).tunings, 1);
        fep3m_destroy(solvers[kind]);
    }
    system_free(&system);
}

int main(int argc, char **argv) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(solvers_outlive_mpi)};
    MPI_Init(&argc, &argv);
    return cmocka_run_group_tests(tests, NULL, NULL) != 0;
}
