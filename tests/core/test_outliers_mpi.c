/* Clusters and slabs that a few charges have left. */
#include "api/handle.h"
#include "support/bounds.h"
#include "support/open_sums.h"
#include "support/solve.h"
#include "support/suite.h"

#include <string.h>

enum { COUNT = 100, CLUSTER = 7 };
static const int shapes[] = {CLUSTER, 4, 1};

static int open_axis(int axes) {
    return axes == 1 ? 0 : 2;
}

/* Entries 0 to 4 lie at several distances on both sides, with 1 and 2 as a close pair. */
static System with_outliers(int axes) {
    static const double places[] = {3000, 40, 40.5, -9, 21.9};
    System system = system_random(COUNT, 13, 12, 14, axes);
    system_open(&system, axes);
    memcpy(system.position + 6, system.position + 3, 3 * sizeof(double));
    system.position[7] += 0.6;
    for (int i = 0; i < COUNT_OF(places); i++)
        system.position[3 * i + open_axis(axes)] = places[i];
    system.charge[9] += 2;
    return system;
}

/* open_sums knows no weights. Each pair here is its own nearest image. */
static Sums weighted_sums(const System *system) {
    Sums sums = open_sums(system);
    for (int k = 0; k < 2 * system->pair_count; k++) {
        const fep3m_pair pair = system->pairs[k / 2];
        const int i = k % 2 ? pair.first : pair.second, j = pair.first + pair.second - i;
        const double *x = system->position + 3 * i, *y = system->position + 3 * j;
        const double r = hypot(hypot(x[0] - y[0], x[1] - y[1]), x[2] - y[2]);
        const double lost = (1 - pair.weight) * system->charge[j] / r;
        sums.potential[i] -= lost;
        sums.energy -= 0.5 * system->charge[i] * lost;
        for (int a = 0; a < 3; a++) {
            sums.field[3 * i + a] -= lost * (x[a] - y[a]) / (r * r);
            sums.force[3 * i + a] = system->charge[i] * sums.field[3 * i + a];
        }
    }
    return sums;
}

static void check(const System *system, const Sums *found, const Sums *exact, double accuracy) {
    assert_at_most(rms_difference(found->force, exact->force, COUNT, 3), accuracy);
    assert_at_most(rms_difference(found->field, exact->field, COUNT, 3), accuracy);
    assert_at_most(rms_difference(found->potential, exact->potential, COUNT, 1), 2 * accuracy);
    assert_near(found->energy, exact->energy, energy_bound(system, accuracy));
}

TEST(sums_are_exact_and_the_mesh_stays_small) {
    for (int k = 0; k < COUNT_OF(shapes); k++) {
        System system = with_outliers(shapes[k]);
        system.charge[3] = 0;
        system.pairs[system.pair_count++] = (fep3m_pair){1, 2, 0.5};
        system.pairs[system.pair_count++] = (fep3m_pair){4, 20, 0};
        for (int a = 0; a < 3; a++)
            system.position[3 * 20 + a] = a == open_axis(shapes[k]) ? 12 : system.position[12 + a];
        Sums exact = weighted_sums(&system);
        fep3m_report report;
        Sums found = solve(&system, (Run){.accuracy = 1e-7}, &report);
        check(&system, &found, &exact, 1e-7);
        assert_at_most(report.mesh[open_axis(shapes[k])], 20);
        sums_free(&found);
        sums_free(&exact);
        system_free(&system);
    }
}

TEST(a_charge_that_leaves_and_returns_needs_no_tuning) {
    for (int k = 0; k < 2; k++) {
        System system = with_outliers(shapes[k]);
        const Run run = {1e-5, .options = {.mesh = {4, 4, 8}}, .time_step = true};
        fep3m *solver = solver_new(&system, run);
        for (int step = 0; step < 7; step++) {
            system.position[2] = step ? 8 + pow(2, step) - 1.2 : 1e6;
            Sums found = solver_sums(solver, &system, run), exact = open_sums(&system);
            assert_at_most(rms_difference(found.force, exact.force, COUNT, 3), run.accuracy);
            sums_free(&found);
            sums_free(&exact);
        }
        assert_int_equal(report_of(solver).tunings, 1);
        fep3m_destroy(solver);
        system_free(&system);
    }
}

static double energy_at(fep3m *solver, System *system, Run run, double z, double *force) {
    system->position[3 * 4 + 2] = z;
    Sums sums = solver_sums(solver, system, run);
    const double energy = sums.energy;
    *force = sums.force[3 * 4 + 2];
    sums_free(&sums);
    return energy;
}

/* The mesh is so coarse that a sudden transition, or one without its force, would show. */
TEST(the_work_done_through_the_transition_is_the_change_in_energy) {
    for (int k = 0; k < 2; k++) {
        System system = with_outliers(shapes[k]);
        const Run run = {1e-1, {.order = 3, .reach = 1, .mesh = {4, 4, 6}}, .plain = true};
        const double start = k ? 20.4 : 14, step = 0.01;
        fep3m *solver = solver_new(&system, run);
        double force, work = 0;
        energy_at(solver, &system, run, 60, &force);
        double change = -energy_at(solver, &system, run, start, &force);
        for (int i = 0; i <= 120; i++) { /* by Simpson's rule */
            const double energy = energy_at(solver, &system, run, start + i * step, &force);
            work += force * step / 3 * (i % 120 == 0 ? 1 : 2 + 2 * (i % 2));
            change += i == 120 ? energy : 0;
        }
        assert_near(change, -work, 3e-5);
        assert_int_equal(report_of(solver).tunings, 1);
        fep3m_destroy(solver);
        system_free(&system);
    }
}

/* With so many charges moved far off, none is an outlier. They are too weak to matter. */
TEST(stress_tilt_and_a_split_kernel_are_as_on_a_mesh_over_all) {
    for (int kind = 0; kind < 4; kind++) {
        System system = with_outliers(shapes[kind / 2]);
        system.position[2] = 70;
        system.box.tilt[0] = kind >= 2 ? 4 : 0;
        system.pairs[system.pair_count++] = (fep3m_pair){1, 2, 0.5};
        for (int i = COUNT - 40; i < COUNT; i++)
            system.charge[i] = 1e-12;
        const Run run = {1e-7, .options = {.split_g = kind % 2 ? 0.5 : 0}};
        Sums found = solve(&system, run, NULL);
        for (int i = COUNT - 40; i < COUNT; i++)
            system.position[3 * i + 2] += i % 2 ? 55 : -12;
        Sums meshed = solve(&system, run, NULL);
        assert_at_most(rms_difference(found.force, meshed.force, COUNT, 3), 2e-7);
        assert_at_most(rms_difference(found.charge_virial, meshed.charge_virial, COUNT, 6),
                       charge_virial_bound(&system, 2e-7));
        check_virial(&system, found.virial, meshed.virial, 2e-7, !run.options.split_g);
        assert_near(found.energy, meshed.energy, energy_bound(&system, 2e-7));
        sums_free(&found);
        sums_free(&meshed);
        system_free(&system);
    }
}

/* The first 60 charges stay, and the next leave on all open sides, some of them in close pairs. */
static System with_many_outliers(int axes, int outliers) {
    System system = system_random(axes == CLUSTER ? 41000 : 5000, 13, 12, 14, 8);
    system_open(&system, axes);
    uint64_t state = 3;
    for (int i = 60; i < 60 + outliers; i++) {
        double *x = system.position + 3 * i;
        const double distance = 5 * pow(axes == CLUSTER ? 100 : 20, random_next(&state));
        x[axes == CLUSTER ? i % 3 : 2] = i % 2 ? 13 + distance : -distance;
        for (int a = 0; a < 3 && i % 7 == 0; a++)
            x[a] = x[a - 3] + 0.5;
    }
    for (int i = 60 + outliers; i < system.count; i++)
        system.charge[i] = 1e-14;
    return system;
}

/* Without the weak charges none is an outlier, so the stress then comes from a mesh over all. */
TEST(many_outliers_meet_through_proxies_and_waves) {
    for (int kind = 0; kind < 4; kind++) {
        const int axes = shapes[kind / 2], outliers = axes == CLUSTER ? 290 : 100;
        System system = with_many_outliers(axes, outliers), strong = system;
        strong.count = 60 + outliers;
        const Run run = {1e-7, .options = {.split_g = kind % 2 ? 0.4 : 0}, .time_step = true};
        const double allowed = run.accuracy * sqrt((double)system.count / strong.count);
        fep3m *solver = solver_new(&system, run);
        Sums found = solver_sums(solver, &system, run);
        Sums meshed = solve(&strong, (Run){1e-8, .options = run.options}, NULL);
        assert_in_range(solver->outliers.count, 0.9 * outliers, outliers);
        assert_true(axes != CLUSTER || solver->outliers.proxies->side > 0);
        Sums sums = open_sums(&strong), exact = kind % 2 ? meshed : sums;
        assert_at_most(rms_difference(found.force, exact.force, strong.count, 3), allowed);
        assert_near(found.energy, exact.energy, energy_bound(&strong, allowed));
        assert_at_most(rms_difference(found.charge_virial, meshed.charge_virial, strong.count, 6),
                       charge_virial_bound(&strong, allowed));
        fep3m_destroy(solver);
        sums_free(&found);
        sums_free(&meshed);
        sums_free(&sums);
        system_free(&system);
    }
}

TEST(an_excluded_pair_may_coincide) {
    System system = with_outliers(CLUSTER);
    system.pairs[system.pair_count++] = (fep3m_pair){1, 2, 0};
    memcpy(system.position + 6, system.position + 3, 3 * sizeof(double));
    Sums found = solve(&system, (Run){.accuracy = 1e-6}, NULL);
    system.charge[1] += system.charge[2];
    system.charge[2] = 0;
    system.position[8] += 5;
    system.pair_count = 0;
    Sums merged = open_sums(&system);
    assert_near(found.energy, merged.energy, energy_bound(&system, 1e-6));
    sums_free(&found);
    sums_free(&merged);
    system_free(&system);
}

SUITE(cmocka_unit_test(sums_are_exact_and_the_mesh_stays_small),
      cmocka_unit_test(a_charge_that_leaves_and_returns_needs_no_tuning),
      cmocka_unit_test(the_work_done_through_the_transition_is_the_change_in_energy),
      cmocka_unit_test(stress_tilt_and_a_split_kernel_are_as_on_a_mesh_over_all),
      cmocka_unit_test(many_outliers_meet_through_proxies_and_waves),
      cmocka_unit_test(an_excluded_pair_may_coincide))
