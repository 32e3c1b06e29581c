/* The iterative solvers on several ranks against themselves on one, and their failures. */
#include "support/bounds.h"
#include "support/ewald.h"
#include "support/solve.h"
#include "test_iterative.h"

/* `share` is the difference that is allowed, as a share of the tolerance. */
static void compare_with_one_rank(const Problem *problem, const PoissonSolver *solver,
                                  double share) {
    Fixture all, one;
    fixture_init(&all, problem, solver);
    fixture_init_on(&one, problem, solver, MPI_COMM_SELF, FEP3M_ISA_AUTO);
    fixture_scatter(&all, 1);
    fixture_scatter(&one, 1);
    assert_int_equal(fixture_load(&all), FEP3M_OK);
    assert_int_equal(fixture_load(&one), FEP3M_OK);
    assert_in_range(solver->iterations(all.self), 1, solver->iterations(one.self) + 3);
    const Response responses[] = {RESPONSE_XX, all.shape.tilted ? RESPONSE_XZ : RESPONSE_SHEAR,
                                  RESPONSE_POTENTIAL};
    for (int i = share < 1 ? 0 : 2; i < 3; i++) {
        fixture_respond(&all, responses[i]);
        fixture_respond(&one, responses[i]);
        const Deviation deviation = fixture_deviation(&all, one.result);
        fixture_expect(&all, "the field's change", deviation.field, share * problem->tolerance);
        fixture_expect(&all, "the potential's change", deviation.potential,
                       share * problem->tolerance);
    }
    fixture_free(&all);
    fixture_free(&one);
}

/* They have idle ranks, blocks one element thick, and cuts across each axis. */
static const Problem PROBLEMS[] = {
    {4, {1, 1, 1}, "pppppp", {{1}, {0, 1}, {0, 0, 1}}, 1e-5},
    {3, {1, 2, 2}, "pppppp", {{1}, {0, 2}, {0, 0, 1}}, 1e-5},
    {7, {4, 1, 1}, "ppdnpp", {{1}, {0, 1}, {0, 0, 1}}, 1e-5},
    {4, {3, 5, 3}, "pppppp", {{1, 0.5, 0.2}, {0, 1, -0.3}, {0, 0, 1}}, 1e-5},
    {2, {2, 4, 4}, "nddnnn", {{1}, {0, 1}, {0, 0, 1.5}}, 1e-5},
    {3, {1, 2, 4}, "ppnooo", {{1}, {0, 1}, {0, 0, 1}}, 1e-4},
    {2, {3, 2, 7}, "ppppod", {{1, 0.3}, {0, 1}, {0, 0, 1}}, 1e-5},
};

TEST(multigrid_does_not_depend_on_the_ranks) {
    for (int i = 0; i < COUNT_OF(PROBLEMS); i++)
        compare_with_one_rank(&PROBLEMS[i], &poisson_multigrid, 1e-4);
}

TEST(amg_agrees_within_the_tolerance) {
    for (int i = 0; i < COUNT_OF(PROBLEMS); i++)
        compare_with_one_rank(&PROBLEMS[i], &poisson_amg, 1);
}

SLOW_TEST(a_large_last_level_is_shared_out) {
    const Problem problem = {2, {31, 33, 34}, "ppppdn", {{1, 0.01}, {0, 1}, {0, 0, 1}}, 1e-2};
    compare_with_one_rank(&problem, &poisson_multigrid, 1);
}

/* At order 1 the last level is the whole problem, so one iteration must leave no residual. */
TEST(the_last_level_is_exact_in_boxes_and_slabs) {
    const Problem problems[] = {{1, {5, 4, 7}, "pppppp", {{1}, {0, 2}, {0, 0, 0.7}}, 1e-5},
                                {1, {6, 3, 5}, "ddnnpp", {{1.3}, {0, 1}, {0, 0, 1}}, 1e-5},
                                {1, {1, 8, 3}, "nndnnd", {{1}, {0, 1}, {0, 0, 2}}, 1e-5},
                                {1, {2, 5, 4}, "ppnnnn", {{1}, {0, 1}, {0, 0, 1}}, 1e-5},
                                {1, {3, 4, 6}, "ppppoo", {{1}, {0, 2}, {0, 0, 0.7}}, 1e-5},
                                {1, {3, 7, 2}, "ppdonn", {{1}, {0, 1.5}, {0, 0, 1}}, 1e-5},
                                {1, {8, 2, 3}, "odppdn", {{0.8}, {0, 1}, {0, 0, 1}}, 1e-5}};
    for (int i = 0; i < COUNT_OF(problems); i++) {
        Fixture fixture;
        fixture_init(&fixture, &problems[i], &poisson_multigrid);
        fixture_scatter(&fixture, 1);
        double history[2];
        const IterativeStudy study = {.residual = 1e-12, .most_iterations = 1, .history = history};
        assert_int_equal(iterative_study(fixture.self, fixture_own_moments(&fixture), &study),
                         FEP3M_OK);
        fixture_free(&fixture);
    }
}

TEST(failures_reach_every_rank) {
    const Problem problem = {3, {1, 1, 2}, "ppppoo", {{1}, {0, 1}, {0, 0, 1}}, 1e-5};
    for (int k = 0; k < 2; k++) {
        Fixture fixture;
        fixture_init(&fixture, &problem, k ? &poisson_amg : &poisson_multigrid);
        fixture_scatter(&fixture, 1);
        double history[3];
        const IterativeStudy study = {.residual = 1e-12, .most_iterations = 2, .history = history};
        assert_int_equal(iterative_study(fixture.self, fixture_own_moments(&fixture), &study),
                         FEP3M_ERROR_CONVERGENCE);
        assert_non_null(strstr(fixture.status.message, "after 2 iterations"));
        status_clear(&fixture.status);

        fixture.moments[fixture.numbers - 1] = NAN;
        assert_int_equal(fixture_load(&fixture), FEP3M_ERROR_CONVERGENCE);
        status_clear(&fixture.status);
        fixture_scatter(&fixture, 1);
        assert_int_equal(fixture_load(&fixture), FEP3M_OK);

        assert_int_equal(fixture.solver->respond(
                             fixture.self, (PoissonQuery){RESPONSE_XZ, .forms = 1}, &(Solution){0}),
                         FEP3M_ERROR_UNSUPPORTED);
        status_clear(&fixture.status);
        Problem leaning = problem;
        leaning.edge[0][2] = 0.1;
        assert_int_equal(fixture_shape(&fixture, &leaning), FEP3M_ERROR_UNSUPPORTED);
        fixture_free(&fixture);
    }
}

TEST(forces_and_virial_meet_ewald) {
    System system = system_water(60, 7);
    Sums exact = ewald(&system);
    const Run runs[] = {
        {.accuracy = 1e-7, .options = {.solver = FEP3M_SOLVER_MULTIGRID}},
        {.accuracy = 1e-4, .options = {.solver = FEP3M_SOLVER_MULTIGRID, .wide = 4}},
        {.accuracy = 1e-5, .options = {.solver = FEP3M_SOLVER_AMG}}};
    for (int i = 0; i < COUNT_OF(runs); i++) {
        fep3m_report report;
        Run run = runs[i];
        run.time_step = true; /* other solves go on down to rounding */
        Sums sums = solve(&system, run, &report);
        assert_int_equal(report.solver, runs[i].options.solver);
        assert_in_range(report.iterations, 2, 8);
        check_sums(&system, &sums, &exact, runs[i].accuracy);
        sums_free(&sums);
    }
    sums_free(&exact);
    system_free(&system);
}

SUITE(cmocka_unit_test(multigrid_does_not_depend_on_the_ranks),
      cmocka_unit_test(amg_agrees_within_the_tolerance),
      cmocka_unit_test(a_large_last_level_is_shared_out),
      cmocka_unit_test(the_last_level_is_exact_in_boxes_and_slabs),
      cmocka_unit_test(failures_reach_every_rank), cmocka_unit_test(forces_and_virial_meet_ewald))
