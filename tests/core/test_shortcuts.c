/* What makes a step cheap must not change its results: single precision, and parts of the virial.
 */
#include "support/bounds.h"
#include "support/ewald.h"
#include "support/solve.h"
#include "support/suite.h"

static fep3m_charges charges_of(const System *system) {
    return (fep3m_charges){sizeof(fep3m_charges),
                           system->count,
                           .position = system->position,
                           .charge = system->charge,
                           .pair_count = system->pair_count,
                           .pairs = system->pairs};
}

static void check_parts(const System *system, Run run) {
    run.plain = true;
    fep3m *solver = solver_new(system, run);
    Sums whole = solver_sums(solver, system, run);
    const fep3m_charges charges = charges_of(system);
    double diagonal[3], trace;
    assert_int_equal(
        fep3m_compute(solver, &charges,
                      &(fep3m_results){sizeof(fep3m_results), .virial_diagonal = diagonal}),
        FEP3M_OK);
    assert_int_equal(fep3m_compute(solver, &charges,
                                   &(fep3m_results){sizeof(fep3m_results), .virial_trace = &trace}),
                     FEP3M_OK);
    for (int a = 0; a < 3; a++)
        assert_near(diagonal[a], whole.virial[a], 1e-11);
    assert_near(trace, whole.virial[0] + whole.virial[1] + whole.virial[2], 1e-11);
    sums_free(&whole);
    fep3m_destroy(solver);
}

TEST(parts_of_the_virial_are_those_of_the_whole) {
    System system = system_water(64, 1);
    check_parts(&system, (Run){.accuracy = 1e-4});
    check_parts(&system, (Run){.accuracy = 1e-7});
    check_parts(&system, (Run){1e-4, .options.solver = FEP3M_SOLVER_MULTIGRID});
    system_free(&system);

    system = system_random(60, 30, 6, 6, 2);
    system.box.tilt[0] = 14; /* so sheared that the mesh is laid on a turned cell */
    check_parts(&system, (Run){.accuracy = 1e-3});
    system.box.tilt[0] = 0;
    system.box.boundary[4] = system.box.boundary[5] = FEP3M_WALL_POTENTIAL;
    system.box.wall_value[5] = 1;
    check_parts(&system, (Run){.accuracy = 1e-3});
    system_free(&system);
}

/* The total comes from forms within the waves, and each charge's share from passes of their own. */
TEST(the_total_virial_is_the_sum_of_the_shares_on_open_axes) {
    for (int axes = 1; axes < 8; axes += 2) {
        System system = system_random(61, 8, 8, 8, 7);
        system_open(&system, axes);
        Run run = {1e-9, .options = {.order = 4, .reach = 2, .mesh = {4, 4, 4}}};
        Sums shares = solve(&system, run, NULL);
        run.plain = true;
        Sums total = solve(&system, run, NULL);
        for (int k = 0; k < 6; k++)
            assert_near(total.virial[k], shares.virial[k], 1e-10);
        sums_free(&shares);
        sums_free(&total);
        system_free(&system);
    }
}

/* `unit` is that of the charges. */
static void check_single(System system, fep3m_options options, double accuracy, double unit) {
    Sums exact = ewald(&system);
    for (int i = 0; i < system.count; i++)
        system.charge[i] *= unit;
    fep3m_report report;
    options.precision = FEP3M_PRECISION_MIXED;
    Sums found = solve(&system, (Run){accuracy * unit * unit, options, .plain = true}, &report);
    assert_true(report.single_precision);
    for (int i = 0; i < 3 * system.count; i++)
        found.force[i] /= unit * unit;
    assert_at_most(rms_difference(found.force, exact.force, system.count, 3), accuracy);
    for (int k = 0; k < 6; k++)
        found.virial[k] /= unit * unit;
    check_virial(&system, found.virial, exact.virial, accuracy, true);
    sums_free(&exact);
    sums_free(&found);
    system_free(&system);
}

TEST(single_precision_serves_any_unit_of_charge) {
    check_single(system_water(64, 3), (fep3m_options){0}, 1e-5, 1.6e-19);
    check_single(system_water(64, 3), (fep3m_options){0}, 1e-5, 1e20);
}

TEST(rows_longer_than_a_pencil) {
    check_single(system_random(200, 140, 4, 4, 4),
                 (fep3m_options){.order = 4, .reach = 2, .mesh = {70, 2, 2}}, 1e-4, 1);
}

TEST(elements_fuller_than_a_batch) {
    check_single(system_random(400, 12, 8, 8, 5),
                 (fep3m_options){.order = 4, .reach = 2, .mesh = {3, 2, 2}}, 2e-4, 1);
}

/* The structs of version 0.1 end before `threads` and `virial_diagonal`. */
TEST(members_beyond_a_struct_s_size_are_not_read) {
    System system = system_water(8, 6);
    Sums exact = ewald(&system);
    const fep3m_options options = {offsetof(fep3m_options, threads), .threads = -1};
    double energy = 0, trace = 0;
    const fep3m_results results = {offsetof(fep3m_results, virial_diagonal), .energy = &energy,
                                   .virial_trace = &trace};
    const fep3m_charges charges = charges_of(&system);
    fep3m *solver;
    assert_int_equal(fep3m_create(MPI_COMM_SELF, 1e-6, &options, &solver), FEP3M_OK);
    assert_int_equal(fep3m_set_box(solver, &system.box), FEP3M_OK);
    assert_int_equal(fep3m_compute(solver, &charges, &results), FEP3M_OK);
    assert_near(energy, exact.energy, energy_bound(&system, 1e-6));
    assert_true(trace == 0);
    fep3m_destroy(solver);
    sums_free(&exact);
    system_free(&system);
}

SUITE(cmocka_unit_test(parts_of_the_virial_are_those_of_the_whole),
      cmocka_unit_test(the_total_virial_is_the_sum_of_the_shares_on_open_axes),
      cmocka_unit_test(single_precision_serves_any_unit_of_charge),
      cmocka_unit_test(rows_longer_than_a_pencil), cmocka_unit_test(elements_fuller_than_a_batch),
      cmocka_unit_test(members_beyond_a_struct_s_size_are_not_read))
