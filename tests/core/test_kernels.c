/* Every kernel of every instruction set that the CPU has, against an Ewald sum. */
#include "support/bounds.h"
#include "support/ewald.h"
#include "support/solve.h"
#include "support/suite.h"

static void check_run(const System *system, const Sums *exact, Run run, bool single) {
    fep3m_report report;
    run.options.precision = FEP3M_PRECISION_MIXED;
    Sums found = solve(system, run, &report);
    assert_int_equal(report.isa, run.options.isa);
    assert_int_equal(report.single_precision, single);
    const int count = system->count;
    check_sums(system, &found, exact, run.accuracy);
    if (!run.plain)
        assert_at_most(rms_difference(found.charge_virial, exact->charge_virial, count, 6),
                       charge_virial_bound(system, run.accuracy));
    sums_free(&found);
}

static void check_isa(fep3m_isa isa) {
    fep3m *solver;
    const fep3m_options probe = {sizeof probe, .isa = isa};
    const fep3m_code code = fep3m_create(MPI_COMM_SELF, 1, &probe, &solver);
    fep3m_destroy(solver);
    if (code == FEP3M_ERROR_UNSUPPORTED)
        skip();

    /* Rows of 11 elements fill whole vectors of every width, and part of one. */
    System system = system_random(240, 33, 9, 9, 1);
    Sums exact = ewald(&system);
    for (int order = 3; order <= 7; order++) {
        const fep3m_options options = {.order = order, .reach = 2, .mesh = {11, 3, 3}, .isa = isa};
        check_run(&system, &exact, (Run){1e-3 * pow(0.1, order - 3), options, .plain = order % 2},
                  order < 6);
    }
    check_run(&system, &exact,
              (Run){1e-3, {.wide = 3, .mesh = {11, 3, 3}, .isa = isa}, .plain = true}, true);
    check_run(&system, &exact,
              (Run){1e-4,
                    {.order = 4,
                     .reach = 2,
                     .mesh = {11, 3, 3},
                     .solver = FEP3M_SOLVER_MULTIGRID,
                     .isa = isa},
                    .plain = true},
              true);
    sums_free(&exact);
    system.box.tilt[0] = 2;
    system.box.tilt[2] = -1.5;
    exact = ewald(&system);
    check_run(&system, &exact,
              (Run){2e-4, {.order = 4, .reach = 2, .mesh = {11, 3, 3}, .isa = isa}, .plain = true},
              true);
    sums_free(&exact);
    system_free(&system);
}

TEST(portable) {
    check_isa(FEP3M_ISA_PORTABLE);
}

TEST(avx2) {
    check_isa(FEP3M_ISA_AVX2);
}

TEST(avx512) {
    check_isa(FEP3M_ISA_AVX512);
}

SUITE(cmocka_unit_test(portable), cmocka_unit_test(avx2), cmocka_unit_test(avx512))
