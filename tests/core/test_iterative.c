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
    Rig rig;
    rig_open(&rig, problem, solver);
    rig_scatter(&rig, 1);
    assert_int_equal(iterative_study(rig.self, rig_own_moments(&rig), &study), FEP3M_OK);
    const int iterations = solver->iterations(rig.self);
    assert_true(history[0] == 1 && history[iterations - 1] > 1e-7 && history[iterations] <= 1e-7);
    rig_close(&rig);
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

static const double *potential_of(Rig *rig, double charge) {
    rig_scatter(rig, charge);
    assert_int_equal(rig_load(rig), FEP3M_OK);
    rig_respond(rig, RESPONSE_POTENTIAL);
    return memcpy(ARENA_NEW(&rig->arena, double, rig->numbers), rig->result,
                  rig->numbers * sizeof(double));
}

/* Elements that are far from cubes bring the smoother nearest to making things worse. */
TEST(needles_and_plates_converge) {
    for (int order = 2; order <= MAX_ORDER; order++)
        for (int plate = 0; plate < 2; plate++) {
            Problem problem = {
                order, {3, 2, 2}, "pppppp", {{1}, {0, plate ? 10 : 1}, {0, 0, 10}}, 1e-5};
            Rig rig, tight;
            rig_open(&rig, &problem, &poisson_multigrid);
            problem.tolerance = 1e-9;
            rig_open(&tight, &problem, &poisson_multigrid);
            potential_of(&rig, 1);
            rig_expect(&rig, "the field's error", rig_miss(&rig, potential_of(&tight, 1)).field,
                       1e-5);
            rig_close(&rig);
            rig_close(&tight);
        }
}

TEST(the_unit_of_charge_does_not_matter) {
    const Problem problem = cube(4, 3, 1e-5);
    Rig rig;
    rig_open(&rig, &problem, &poisson_multigrid);
    const double *unit = potential_of(&rig, 1), factors[] = {0x1p-200, 0x1p200, 0, 1};
    for (int k = 0; k < 4; k++) {
        potential_of(&rig, factors[k]);
        for (size_t i = 0; i < rig.numbers; i++)
            assert_true(rig.result[i] == factors[k] * unit[i]);
    }
    rig_close(&rig);
}

TEST(a_uniform_load_gives_nothing) {
    const Problem problem = cube(4, 3, 1e-9);
    Rig rig;
    rig_open(&rig, &problem, &poisson_multigrid);
    for (size_t i = 0; i < rig.elements; i++)
        rig.moments[i] = 0.3;
    assert_int_equal(rig_load(&rig), FEP3M_OK);
    rig_respond(&rig, RESPONSE_POTENTIAL);
    for (size_t i = 0; i < rig.numbers; i++)
        rig_expect(&rig, "a mode", rig.result[i], 1e-13);
    rig_close(&rig);
}

TEST(a_changed_shape_gives_what_a_new_solver_does) {
    const double stretch[] = {1.001, 1.04, 3};
    for (int k = 0; k < 2; k++) {
        Problem problem = {3, {2, 3, 2}, k ? "ppppoo" : "noppoo", {{1}, {0, 1}, {0, 0, 1}}, 1e-5};
        const PoissonSolver *solver = k ? &poisson_amg : &poisson_multigrid;
        Rig old, fresh;
        rig_open(&old, &problem, solver);
        for (int i = 0; i < 3; i++) {
            problem.edge[0][0] = stretch[i];
            rig_open(&fresh, &problem, solver);
            assert_int_equal(rig_shape(&old, &problem), FEP3M_OK);
            potential_of(&old, 1);
            const Miss miss = rig_miss(&old, potential_of(&fresh, 1));
            rig_expect(&old, "the field's change", miss.field, problem.tolerance);
            rig_expect(&old, "the potential's change", miss.potential, problem.tolerance);
            rig_close(&fresh);
        }
        rig_close(&old);
    }
}

TEST(instruction_sets_agree) {
    const Problem problem = {5, {3, 2, 2}, "ppppdo", {{1, 0.3}, {0, 1}, {0, 0, 1}}, 1e-8};
    const fep3m_isa sets[] = {FEP3M_ISA_PORTABLE, FEP3M_ISA_AVX2, FEP3M_ISA_AVX512};
    Rig best, other;
    rig_open(&best, &problem, &poisson_multigrid);
    const double *expected = potential_of(&best, 1);
    for (int k = 0; k < 3; k++) {
        fep3m_isa isa = sets[k];
        if (isa_resolve(&isa, &(Status){0}) != FEP3M_OK)
            continue;
        rig_open_on(&other, &problem, &poisson_multigrid, MPI_COMM_WORLD, isa);
        potential_of(&other, 1);
        rig_expect(&other, "the field's change", rig_miss(&other, expected).field, 1e-10);
        rig_close(&other);
    }
    rig_close(&best);
}

TEST(memory_is_foreseen) {
    const Problem problem = cube(6, 6, 1e-5);
    Rig rig;
    rig_open(&rig, &problem, &poisson_multigrid);
    const size_t taken = rig.arena.bytes - 3 * rig.numbers * sizeof(double);
    assert_in_range((size_t)poisson_multigrid.bytes(&rig.spec), taken, 3 * taken / 2);
    const End ends[3][2] = {0};
    Mesh large;
    mesh_init(&large, MPI_COMM_WORLD, (const int[3]){25, 25, 25}, ends, 2);
    rig.spec.mesh = &large;
    assert_true(poisson_multigrid.bytes(&rig.spec) < 450e6);
    rig_close(&rig);
}

TEST(a_hosts_hypre_error_is_left_alone) {
#ifdef FEP3M_WITHOUT_HYPRE
    skip();
#else
    const HYPRE_Int error = HYPRE_BoomerAMGSetTol(NULL, 0);
    assert_int_not_equal(error, 0);
    const Problem problem = cube(2, 3, 1e-5);
    Rig rig;
    rig_open(&rig, &problem, &poisson_amg);
    potential_of(&rig, 1);
    rig_close(&rig);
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
