/* The true error, against an Ewald sum or a closed form, is within the accuracy asked for. */
#include "support/bounds.h"
#include "support/ewald.h"
#include "support/solve.h"
#include "support/suite.h"

static const double accuracies[] = {1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8};

static void check_every_accuracy(System system) {
    Sums exact = ewald(&system);
    for (int i = 0; i < COUNT_OF(accuracies); i++) {
        fep3m_report report;
        Sums found = solve(&system, (Run){accuracies[i], .plain = true}, &report);
        check_sums(&system, &found, &exact, accuracies[i]);
        const double error = rms_difference(found.force, exact.force, system.count, 3);
        assert_near(report.error, error, 0.1 * error + 0.01 * accuracies[i]);
        sums_free(&found);
    }
    sums_free(&exact);
    system_free(&system);
}

TEST(random_charges) {
    check_every_accuracy(system_random(500, 21, 17, 25, 1));
}

TEST(water_with_exclusions) {
    check_every_accuracy(system_water(216, 2));
}

TEST(net_charge) {
    System system = system_random(300, 15, 15, 15, 3);
    for (int i = 0; i < system.count; i++)
        system.charge[i] = fabs(system.charge[i]);
    check_every_accuracy(system);
}

TEST(dense_cluster_in_a_large_box) {
    System system = system_random(400, 8, 8, 8, 4);
    for (int d = 0; d < 3; d++)
        system.box.length[d] = 60;
    check_every_accuracy(system);
}

TEST(few_strong_charges_among_weak_ones) {
    System system = system_random(300, 20, 20, 20, 5);
    for (int i = 0; i < system.count; i++)
        system.charge[i] *= i < 4 ? 20 : i % 3 * 0.05;
    check_every_accuracy(system);
}

TEST(thin_box) {
    check_every_accuracy(system_random(200, 40, 35, 2.5, 6));
}

TEST(two_charges) {
    check_every_accuracy(system_random(2, 3, 4, 5, 7));
}

/* Cubic cells of edge 1. */
static const double rock_salt[][4] = {{0, 0, 0, 1},   {.5, .5, 0, 1},  {.5, 0, .5, 1},
                                      {0, .5, .5, 1}, {.5, 0, 0, -1},  {0, .5, 0, -1},
                                      {0, 0, .5, -1}, {.5, .5, .5, -1}};
static const double caesium_chloride[][4] = {{0, 0, 0, 1}, {.5, .5, .5, -1}};
static const double zincblende[][4] = {
    {0, 0, 0, 1},        {.5, .5, 0, 1},      {.5, 0, .5, 1},      {0, .5, .5, 1},
    {.25, .25, .25, -1}, {.75, .75, .25, -1}, {.75, .25, .75, -1}, {.25, .75, .75, -1}};
static const double fluorite[][4] = {{0, 0, 0, 2},        {.5, .5, 0, 2},      {.5, 0, .5, 2},
                                     {0, .5, .5, 2},      {.25, .25, .25, -1}, {.75, .75, .25, -1},
                                     {.75, .25, .75, -1}, {.25, .75, .75, -1}, {.75, .75, .75, -1},
                                     {.25, .25, .75, -1}, {.25, .75, .25, -1}, {.75, .25, .25, -1}};
static const double lone_charge[][4] = {{0.3, 0.1, 0.7, 1}};

TEST(madelung_constants) {
    const double diagonal = sqrt(3);
    const struct {
        const double (*sites)[4];
        int count;
        double cell_energy, spacing;
    } crystals[] = {{rock_salt, 8, -4 * 1.747564594633182 / 0.5, 0.5},
                    {caesium_chloride, 2, -1.762674773070988 / (diagonal / 2), diagonal / 2},
                    {zincblende, 8, -4 * 1.638055053388789 / (diagonal / 4), diagonal / 4},
                    {fluorite, 12, -4 * 5.038784879848567 / (diagonal / 4), diagonal / 4},
                    {lone_charge, 1, -2.837297479480619 / 2, 1}};
    for (int c = 0; c < COUNT_OF(crystals); c++)
        for (int cells = 1; cells <= 4; cells += 3)
            for (int i = 0; i < COUNT_OF(accuracies); i += 2) {
                System system = system_crystal(crystals[c].sites, crystals[c].count, cells);
                const double accuracy = accuracies[i] / pow(crystals[c].spacing, 2);
                const double energy = crystals[c].cell_energy * cells * cells * cells;
                Sums found = solve(&system, (Run){accuracy, .plain = true}, NULL);
                Sums exact = sums_new(system.count);
                exact.energy = energy;
                exact.virial[0] = exact.virial[1] = exact.virial[2] = energy / 3;
                check_sums(&system, &found, &exact, accuracy);
                sums_free(&found);
                sums_free(&exact);
                system_free(&system);
            }
}

TEST(warm_crystal) {
    System system = system_crystal(rock_salt, 8, 4);
    uint64_t seed = 8;
    for (int i = 0; i < 3 * system.count; i++)
        system.position[i] = 5.64 * system.position[i] + 0.2 * random_next(&seed);
    for (int d = 0; d < 3; d++)
        system.box.length[d] *= 5.64;
    check_every_accuracy(system);
}

TEST(per_charge_results_and_probes) {
    System system = system_water(64, 9);
    for (int i = 0; i < 12; i++)
        system.charge[i] = 0;
    system.pairs[20].weight = 0.5;
    Sums exact = ewald(&system), found = solve(&system, (Run){.accuracy = 1e-7}, NULL);
    check_sums(&system, &found, &exact, 1e-7);
    assert_at_most(rms_difference(found.potential, exact.potential, system.count, 1), 3e-7);
    assert_at_most(rms_difference(found.field, exact.field, system.count, 3), 3e-7);
    assert_at_most(rms_difference(found.field, exact.field, 12, 3), 3e-7);
    assert_at_most(rms_difference(found.charge_virial, exact.charge_virial, system.count, 6),
                   charge_virial_bound(&system, 1e-7));
    sums_free(&found);
    sums_free(&exact);
    system_free(&system);
}

/* Core and shell models start with a shell exactly on its core. */
TEST(close_and_coincident_excluded_pairs) {
    System system = system_random(200, 16, 16, 16, 10);
    for (int k = 0; k < 100; k++) {
        for (int a = 0; a < 3; a++)
            system.position[6 * k + 3 + a] =
                system.position[6 * k + a] + (k % 10 ? pow(0.1, k % 10) : 0);
        system.charge[2 * k] += k % 2 ? 1 : -0.5;
        system.pairs[system.pair_count++] = (fep3m_pair){2 * k, 2 * k + 1, k % 10 == 1 ? 0.5 : 0};
    }
    check_every_accuracy(system);
}

TEST(iterative_solvers) {
    System system = system_water(125, 13);
    system.charge[0] += 3;
    Sums exact = ewald(&system);
    for (int i = 0; i < COUNT_OF(accuracies); i++) {
        const fep3m_solver solver = i % 2 ? FEP3M_SOLVER_MULTIGRID : FEP3M_SOLVER_AMG;
        fep3m_report report;
        Sums found =
            solve(&system, (Run){accuracies[i], .options.solver = solver, .plain = true}, &report);
        check_sums(&system, &found, &exact, accuracies[i]);
        assert_true(report.solver == solver && report.iterations > 0);
        sums_free(&found);
    }
    sums_free(&exact);
    system_free(&system);
}

TEST(the_choice_follows_a_shrinking_box) {
    System system = system_random(400, 30, 30, 30, 11);
    const Run run = {1e-5, .plain = true};
    fep3m *solver = solver_new(&system, run);
    for (int step = 0; step < 6; step++) {
        for (int i = 0; i < system.count; i++)
            for (int d = 0; d < 2; d++)
                system.position[3 * i + d] *= 0.85;
        for (int d = 0; d < 2; d++)
            system.box.length[d] *= 0.85;
        assert_int_equal(fep3m_set_box(solver, &system.box), FEP3M_OK);
        Sums exact = ewald(&system), found = solver_sums(solver, &system, run);
        check_sums(&system, &found, &exact, run.accuracy);
        sums_free(&found);
        sums_free(&exact);
    }
    assert_true(report_of(solver).tunings > 1);
    fep3m_destroy(solver);
    system_free(&system);
}

TEST(fixed_parameters_are_kept_and_their_error_reported) {
    System system = system_random(300, 12, 12, 12, 12);
    fep3m_report report;
    Sums exact = ewald(&system);
    Sums found = solve(&system, (Run){1e-8, .options = {.order = 3, .reach = 1, .mesh = {5, 6, 7}}},
                       &report);
    assert_true(report.order == 3 && report.reach == 1 && report.mesh[0] == 5 &&
                report.mesh[2] == 7);
    const double error = rms_difference(found.force, exact.force, system.count, 3);
    assert_true(error > 1e-4);
    assert_near(report.error, error, 0.05 * error);
    sums_free(&found);
    sums_free(&exact);
    system_free(&system);
}

SUITE(cmocka_unit_test(random_charges), cmocka_unit_test(water_with_exclusions),
      cmocka_unit_test(net_charge), cmocka_unit_test(dense_cluster_in_a_large_box),
      cmocka_unit_test(few_strong_charges_among_weak_ones), cmocka_unit_test(thin_box),
      cmocka_unit_test(two_charges), cmocka_unit_test(madelung_constants),
      cmocka_unit_test(warm_crystal), cmocka_unit_test(per_charge_results_and_probes),
      cmocka_unit_test(close_and_coincident_excluded_pairs), cmocka_unit_test(iterative_solvers),
      cmocka_unit_test(the_choice_follows_a_shrinking_box),
      cmocka_unit_test(fixed_parameters_are_kept_and_their_error_reported))
