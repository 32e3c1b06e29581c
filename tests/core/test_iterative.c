/* How the iterative solvers converge, and what they keep from one call to the next. */
#include "test_iterative.h"

#ifndef FEP3M_WITHOUT_HYPRE
#include <HYPRE_parcsr_ls.h>
#endif

static Problem cube(int order, int count, double tolerance) {
    return (Problem){order, {count, count, count}, "pppppp", {{1}, {0, 1}, {0, 0, 1}}, tolerance};
}

static int count_iterations(const Problem *problem, const PoissonSolver *solver, bool plain) {
    enum { MOST = 400 };
    double history[MOST + 1];
    const IterativeStudy study = {plain, 1e-7, MOST, history};
    Fixture fixture;
    fixture_init(&fixture, problem, solver);
    fixture_scatter(&fixture, 1);
    assert_int_equal(iterative_study(fixture.self, fixture_own_moments(&fixture), &study),
                     FEP3M_OK);
    const int iterations = solver->iterations(fixture.self);
    assert_true(history[0] == 1 && history[iterations - 1] > 1e-7 && history[iterations] <= 1e-7);
    fixture_free(&fixture);
    return iterations;
}

TEST(eight_iterations_suffice) {
    for (int order = 1; order <= MAX_ORDER; order++) {
        const Problem problem = cube(order, order < 7 ? 5 : 3, 0);
        assert_in_range(count_iterations(&problem, &poisson_multigrid, false), 1, 8);
    }
    const Problem large = cube(3, 19, 0), small = cube(4, 4, 0);
    assert_in_range(count_iterations(&large, &poisson_multigrid, false), 1, 8);
    assert_in_range(count_iterations(&small, &poisson_amg, false), 1, 10);
    assert_in_range(count_iterations(&small, &poisson_amg, true), 40, 400);
}

static const double *potential_of(Fixture *fixture, double charge) {
    fixture_scatter(fixture, charge);
    assert_int_equal(fixture_load(fixture), FEP3M_OK);
    fixture_respond(fixture, RESPONSE_POTENTIAL);
    return memcpy(ARENA_NEW(&fixture->arena, double, fixture->numbers), fixture->result,
                  fixture->numbers * sizeof(double));
}

/* Elements that are far from cubes bring the smoother nearest to making things worse. */
TEST(needles_and_plates_converge) {
    for (int order = 2; order <= MAX_ORDER; order++)
        for (int plate = 0; plate < 2; plate++) {
            Problem problem = {
                order, {3, 2, 2}, "pppppp", {{1}, {0, plate ? 10 : 1}, {0, 0, 10}}, 1e-5};
            Fixture fixture, tight;
            fixture_init(&fixture, &problem, &poisson_multigrid);
            problem.tolerance = 1e-9;
            fixture_init(&tight, &problem, &poisson_multigrid);
            potential_of(&fixture, 1);
            fixture_expect(&fixture, "the field's error",
                           fixture_deviation(&fixture, potential_of(&tight, 1)).field, 1e-5);
            fixture_free(&fixture);
            fixture_free(&tight);
        }
}

TEST(the_unit_of_charge_does_not_matter) {
    const Problem problem = cube(4, 3, 1e-5);
    Fixture fixture;
    fixture_init(&fixture, &problem, &poisson_multigrid);
    const double *unit = potential_of(&fixture, 1), factors[] = {0x1p-200, 0x1p200, 0, 1};
    for (int k = 0; k < 4; k++) {
        potential_of(&fixture, factors[k]);
        for (size_t i = 0; i < fixture.numbers; i++)
            assert_true(fixture.result[i] == factors[k] * unit[i]);
    }
    fixture_free(&fixture);
}

TEST(a_uniform_load_gives_nothing) {
    const Problem problem = cube(4, 3, 1e-9);
    Fixture fixture;
    fixture_init(&fixture, &problem, &poisson_multigrid);
    for (size_t i = 0; i < fixture.elements; i++)
        fixture.moments[i] = 0.3;
    assert_int_equal(fixture_load(&fixture), FEP3M_OK);
    fixture_respond(&fixture, RESPONSE_POTENTIAL);
    for (size_t i = 0; i < fixture.numbers; i++)
        fixture_expect(&fixture, "a mode", fixture.result[i], 1e-13);
    fixture_free(&fixture);
}

TEST(a_changed_shape_gives_what_a_new_solver_does) {
    const double stretch[] = {1.001, 1.04, 3};
    for (int k = 0; k < 2; k++) {
        Problem problem = {3, {2, 3, 2}, k ? "ppppoo" : "noppoo", {{1}, {0, 1}, {0, 0, 1}}, 1e-5};
        const PoissonSolver *solver = k ? &poisson_amg : &poisson_multigrid;
        Fixture old, fresh;
        fixture_init(&old, &problem, solver);
        for (int i = 0; i < 3; i++) {
            problem.edge[0][0] = stretch[i];
            fixture_init(&fresh, &problem, solver);
            assert_int_equal(fixture_shape(&old, &problem), FEP3M_OK);
            potential_of(&old, 1);
            const Deviation deviation = fixture_deviation(&old, potential_of(&fresh, 1));
            fixture_expect(&old, "the field's change", deviation.field, problem.tolerance);
            fixture_expect(&old, "the potential's change", deviation.potential, problem.tolerance);
            fixture_free(&fresh);
        }
        fixture_free(&old);
    }
}

TEST(instruction_sets_agree) {
    const Problem problem = {5, {3, 2, 2}, "ppppdo", {{1, 0.3}, {0, 1}, {0, 0, 1}}, 1e-8};
    const fep3m_isa sets[] = {FEP3M_ISA_PORTABLE, FEP3M_ISA_AVX2, FEP3M_ISA_AVX512};
    Fixture best, other;
    fixture_init(&best, &problem, &poisson_multigrid);
    const double *expected = potential_of(&best, 1);
    for (int k = 0; k < 3; k++) {
        fep3m_isa isa = sets[k];
        if (isa_resolve(&isa, &(Status){0}) != FEP3M_OK)
            continue;
        fixture_init_on(&other, &problem, &poisson_multigrid, MPI_COMM_WORLD, isa);
        potential_of(&other, 1);
        fixture_expect(&other, "the field's change", fixture_deviation(&other, expected).field,
                       1e-10);
        fixture_free(&other);
    }
    fixture_free(&best);
}

TEST(memory_is_foreseen) {
    const Problem problem = cube(6, 6, 1e-5);
    Fixture fixture;
    fixture_init(&fixture, &problem, &poisson_multigrid);
    const size_t taken = fixture.arena.bytes - 3 * fixture.numbers * sizeof(double);
    assert_in_range((size_t)poisson_multigrid.bytes(&fixture.spec), taken, 3 * taken / 2);
    const End ends[3][2] = {0};
    Mesh large;
    mesh_init(&large, MPI_COMM_WORLD, (const int[3]){25, 25, 25}, ends, 2);
    fixture.spec.mesh = &large;
    assert_true(poisson_multigrid.bytes(&fixture.spec) < 450e6);
    fixture_free(&fixture);
}

TEST(a_hosts_hypre_error_is_left_alone) {
#ifdef FEP3M_WITHOUT_HYPRE
    skip();
#else
    const HYPRE_Int error = HYPRE_BoomerAMGSetTol(NULL, 0);
    assert_int_not_equal(error, 0);
    const Problem problem = cube(2, 3, 1e-5);
    Fixture fixture;
    fixture_init(&fixture, &problem, &poisson_amg);
    potential_of(&fixture, 1);
    fixture_free(&fixture);
    assert_int_equal(HYPRE_GetError(), error);
    HYPRE_ClearAllErrors();
#endif
}

SUITE(cmocka_unit_test(eight_iterations_suffice), cmocka_unit_test(needles_and_plates_converge),
      cmocka_unit_test(the_unit_of_charge_does_not_matter),
      cmocka_unit_test(a_uniform_load_gives_nothing),
      cmocka_unit_test(a_changed_shape_gives_what_a_new_solver_does),
      cmocka_unit_test(instruction_sets_agree), cmocka_unit_test(memory_is_foreseen),
      cmocka_unit_test(a_hosts_hypre_error_is_left_alone))
