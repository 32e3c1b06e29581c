/* Clusters, wires and slabs, along any axes, neutral or charged. */
#include "support/bounds.h"
#include "support/open_sums.h"
#include "support/solve.h"
#include "support/suite.h"

/* Bit d of `axes` opens axis d. */
static System open_system(int count, int axes, double net, uint64_t seed) {
    System system = system_random(count, 13, 11, 15, seed);
    system_open(&system, axes);
    for (int i = 0; i < count; i++)
        system.charge[i] += net / count;
    return system;
}

static void check(const System *system, const Sums *exact, Run run) {
    Sums found = solve(system, run, NULL);
    assert_at_most(rms_difference(found.force, exact->force, system->count, 3), run.accuracy);
    assert_at_most(rms_difference(found.potential, exact->potential, system->count, 1),
                   2 * run.accuracy);
    assert_near(found.energy, exact->energy, energy_bound(system, run.accuracy));
    sums_free(&found);
}

static void check_axes(int axes, double net, double accuracy) {
    System system = open_system(120, axes, net, axes);
    Sums exact = open_sums(&system);
    check(&system, &exact, (Run){.accuracy = accuracy});
    sums_free(&exact);
    system_free(&system);
}

TEST(every_choice_of_open_axes) {
    for (int axes = 1; axes < 8; axes++)
        check_axes(axes, axes % 2 ? 30 : 0, 1e-5);
}

TEST(loose_and_tight_accuracies_with_a_net_charge) {
    static const int axes[] = {4, 3, 7};
    for (int k = 0; k < COUNT_OF(axes); k++) {
        check_axes(axes[k], -20, 1e-3);
        check_axes(axes[k], -20, 1e-8);
    }
}

/* Fixed meshes, since so few charges would otherwise be one near field. */
TEST(every_solver) {
    static const int axes[] = {2, 5, 7};
    for (int k = 0; k < COUNT_OF(axes); k++) {
        System system = open_system(100, axes[k], -15, 13);
        Sums exact = open_sums(&system);
        for (fep3m_solver solver = FEP3M_SOLVER_DIRECT; solver <= FEP3M_SOLVER_AMG; solver++)
            check(&system, &exact,
                  (Run){1e-4, .options = {.mesh = {4, 4, 5}, .reach = 2, .solver = solver}});
        sums_free(&exact);
        system_free(&system);
    }
}

SLOW_TEST(fine_meshes) {
    static const int axes[] = {1, 6, 7};
    for (int k = 0; k < COUNT_OF(axes); k++) {
        System system = open_system(100, axes[k], 40, 9);
        Sums exact = open_sums(&system);
        Run run = {3e-6, .options = {.reach = 2, .mesh = {6, 5, 7}}};
        check(&system, &exact, run);
        run.options.order = 5;
        run.options.overlap = FEP3M_NO_OVERLAP;
        check(&system, &exact, run);
        sums_free(&exact);
        system_free(&system);
    }
}

TEST(empty_space_changes_nothing) {
    for (int axes = 4; axes < 8; axes++) {
        System system = open_system(60, axes, 5, 10);
        Sums tight = solve(&system, (Run){.accuracy = 1e-4, .plain = true}, NULL);
        system.box.origin[2] -= 70;
        system.box.length[2] *= 10;
        Sums roomy = solve(&system, (Run){.accuracy = 1e-4, .plain = true}, NULL);
        assert_true(roomy.energy == tight.energy);
        assert_at_most(rms_difference(roomy.force, tight.force, system.count, 3), 0);
        sums_free(&tight);
        sums_free(&roomy);
        system_free(&system);
    }
}

TEST(the_mesh_follows_charges_that_fly_away) {
    System system = open_system(80, 7, 3, 11);
    const Run run = {.accuracy = 1e-5};
    fep3m *solver = solver_new(&system, run);
    for (int step = 0; step < 4; step++) {
        system.position[0] += 9 * step;
        system.position[5] -= 5 * step;
        system.charge[1] = 0;
        Sums exact = open_sums(&system), found = solver_sums(solver, &system, run);
        assert_at_most(rms_difference(found.field, exact.field, system.count, 3), run.accuracy);
        sums_free(&found);
        sums_free(&exact);
    }
    fep3m_destroy(solver);
    system_free(&system);
}

TEST(madelung_constant_of_a_sheet) {
    System system = system_new(64, 8, 8, 8);
    system_open(&system, 4);
    for (int i = 0; i < system.count; i++) {
        system.position[3 * i] = i % 8;
        system.position[3 * i + 1] = floor(i / 8.0);
        system.charge[i] = (i + i / 8) % 2 ? 1 : -1;
    }
    Sums found = solve(&system, (Run){.accuracy = 1e-7}, NULL);
    assert_near(found.energy / 32, -1.615542626712825, 1e-7);
    assert_near(found.virial[0], found.energy / 2, virial_bound(&system, 1e-7));
    assert_near(found.virial[2], 0, virial_bound(&system, 1e-7));
    sums_free(&found);
    system_free(&system);
}

TEST(a_lone_charge_feels_nothing) {
    System system = open_system(1, 7, 0, 12);
    Sums found = solve(&system, (Run){.accuracy = 1e-6}, NULL);
    assert_near(found.energy, 0, 1e-6);
    assert_near(found.force[0], 0, 1e-6);
    sums_free(&found);
    system_free(&system);
}

SUITE(cmocka_unit_test(every_choice_of_open_axes),
      cmocka_unit_test(loose_and_tight_accuracies_with_a_net_charge),
      cmocka_unit_test(every_solver), cmocka_unit_test(fine_meshes),
      cmocka_unit_test(empty_space_changes_nothing),
      cmocka_unit_test(the_mesh_follows_charges_that_fly_away),
      cmocka_unit_test(madelung_constant_of_a_sheet), cmocka_unit_test(a_lone_charge_feels_nothing))
