/* Any number of threads gives what one gives, to rounding, and gives the same every time. */
#include "support/solve.h"
#include "support/suite.h"

#include <string.h>

/* The ranks differ in their thread counts. */
static int threads_here(void) {
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return 3 - rank % 3;
}

static void check_against_one_thread(const System *system, Run run) {
    Sums one = solve(system, run, NULL);
    run.options.threads = threads_here();
    Sums many = solve(system, run, NULL), again = solve(system, run, NULL);
    assert_at_most(rms_difference(many.potential, one.potential, system->count, SUMS_PER_CHARGE),
                   1e-11);
    assert_near(many.energy, one.energy, 1e-10);
    for (int k = 0; k < 6; k++)
        assert_near(many.virial[k], one.virial[k], 1e-9);
    assert_true(one.energy != 0);
    assert_memory_equal(many.force, again.force, 3 * system->count * sizeof(double));
    sums_free(&one);
    sums_free(&many);
    sums_free(&again);
}

static const fep3m_options coarse = {.order = 4, .reach = 2, .mesh = {4, 6, 5}};

TEST(water_in_both_precisions) {
    System system = system_water(125, 1);
    check_against_one_thread(
        &system, (Run){1e-4, .options.precision = FEP3M_PRECISION_MIXED, .plain = true});
    check_against_one_thread(&system, (Run){1e-9, .options = coarse});
    system_free(&system);
}

TEST(a_shell_on_its_core_between_a_wall_and_open_space) {
    System system = system_random(100, 8, 12, 10, 2);
    memcpy(system.position + 3 * 99, system.position + 3 * 98, 3 * sizeof(double));
    system.pairs[system.pair_count++] = (fep3m_pair){98, 99, 0};
    system.box.boundary[4] = FEP3M_WALL_POTENTIAL;
    system.box.boundary[5] = FEP3M_OPEN;
    check_against_one_thread(&system, (Run){1e-3, .options = coarse});
    system_free(&system);
}

TEST(wide_screens_and_tilt) {
    System system = system_random(100, 8, 12, 10, 3);
    check_against_one_thread(
        &system, (Run){1e-2, {.wide = 2, .reach = 2, .mesh = {4, 6, 5}}, .plain = true});
    system.box.tilt[0] = 2;
    check_against_one_thread(
        &system, (Run){1e-2, {.order = 3, .reach = 2, .mesh = {4, 6, 5}}, .plain = true});
    system_free(&system);
}

static void check_refused(const System *system, const char *words) {
    Run run = {1e-3, .options = coarse, .alone = true};
    run.options.threads = 3;
    fep3m *solver = solver_new(system, run);
    const fep3m_charges charges = {sizeof charges, system->count, .position = system->position,
                                   .charge = system->charge};
    assert_int_equal(fep3m_tune(solver, &charges), FEP3M_ERROR_CHARGES);
    assert_non_null(strstr(fep3m_message(solver), words));
    fep3m_destroy(solver);
}

TEST(a_fault_in_the_last_share_is_reported) {
    System system = system_random(100, 8, 12, 10, 4);
    const double corner[3] = {7.5, 11.5, 9.5};
    memcpy(system.position + 3 * 98, corner, sizeof corner);
    memcpy(system.position + 3 * 99, corner, sizeof corner);
    check_refused(&system, "charges 98 and 99 are on one point");
    system.position[3 * 99] = NAN;
    check_refused(&system, "charge 99 is at");
    system_free(&system);
}

TEST(a_negative_count_is_refused) {
    fep3m *solver;
    const fep3m_options options = {sizeof options, .threads = threads_here() == 3 ? -2 : 1};
    assert_int_equal(fep3m_create(MPI_COMM_WORLD, 1e-3, &options, &solver), FEP3M_ERROR_ARGUMENT);
    assert_non_null(strstr(fep3m_message(solver), "threads -2"));
    fep3m_destroy(solver);
}

SUITE(cmocka_unit_test(water_in_both_precisions),
      cmocka_unit_test(a_shell_on_its_core_between_a_wall_and_open_space),
      cmocka_unit_test(wide_screens_and_tilt),
      cmocka_unit_test(a_fault_in_the_last_share_is_reported),
      cmocka_unit_test(a_negative_count_is_refused))
