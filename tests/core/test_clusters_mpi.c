/* Compact clusters, in open space and in a large periodic box. */
#include "api/handle.h"
#include "support/bounds.h"
#include "support/ewald.h"
#include "support/open_sums.h"
#include "support/solve.h"
#include "support/suite.h"

static bool has_window(const fep3m *solver) {
    return domain_has_images(&solver->tuning.domain);
}

/* Water with an ion, which lies across a corner of the box. */
static System droplet(double lx, double ly, double lz) {
    System system = system_water(125, 1);
    const double length[3] = {lx, ly, lz};
    for (int i = 0; i < 3 * system.count; i++) {
        const double x = system.position[i] - 0.4 * system.box.length[i % 3];
        system.position[i] = x < 0 ? x + length[i % 3] : x;
    }
    memcpy(system.box.length, length, sizeof length);
    system.charge[7] += 2;
    return system;
}

static void check_against_ewald(fep3m *solver, const System *system, Run run) {
    assert_int_equal(fep3m_set_box(solver, &system->box), FEP3M_OK);
    Sums found = solver_sums(solver, system, run), exact = ewald(system);
    check_sums(system, &found, &exact, run.accuracy);
    if (!run.plain) {
        assert_at_most(rms_difference(found.potential, exact.potential, system->count, 1),
                       2 * run.accuracy);
        assert_at_most(rms_difference(found.charge_virial, exact.charge_virial, system->count, 6),
                       charge_virial_bound(system, run.accuracy));
    }
    sums_free(&found);
    sums_free(&exact);
}

TEST(a_window_gives_the_periodic_sums) {
    const Run runs[] = {
        {.accuracy = 1e-4},
        {.accuracy = 1e-8},
        {1e-7, .plain = true},
        {1e-5, {.precision = FEP3M_PRECISION_MIXED}, .plain = true, .time_step = true}};
    for (int k = 0; k < COUNT_OF(runs); k++) {
        System system = k % 2 ? droplet(41, 55, 70) : droplet(90, 90, 90);
        fep3m *solver = solver_new(&system, runs[k]);
        check_against_ewald(solver, &system, runs[k]);
        assert_true(has_window(solver));
        fep3m_destroy(solver);
        system_free(&system);
    }
}

TEST(the_window_follows_the_charges_and_the_box) {
    System system = droplet(50, 50, 50);
    const Run run = {1e-6, .plain = true, .time_step = true};
    fep3m *solver = solver_new(&system, run);
    for (int step = 0; step < 7; step++) {
        check_against_ewald(solver, &system, run);
        for (int i = 0; i < system.count; i++)
            system.position[3 * i] = fmod(system.position[3 * i] + 5, 50);
        for (int i = 0; i < system.count; i++)
            system.position[3 * i + 2] *= 0.999;
        system.box.length[2] *= 0.999;
    }
    assert_true(has_window(solver));
    assert_true(report_of(solver).tunings <= 2);
    fep3m_destroy(solver);
    system_free(&system);
}

typedef enum { CHANGE_TILT, CHANGE_SIZE, CHANGE_EVAPORATION, CHANGES } Change;

TEST(the_window_closes_where_it_would_be_wrong_or_slow) {
    for (Change change = 0; change < CHANGES; change++) {
        System system = system_random(240, 12, 12, 12, 2);
        for (int d = 0; d < 3; d++)
            system.box.length[d] = 60;
        const Run run = {1e-5, .plain = true, .time_step = true};
        fep3m *solver = solver_new(&system, run);
        check_against_ewald(solver, &system, run);
        assert_true(has_window(solver));
        system.box.tilt[1] = change == CHANGE_TILT ? 5 : 0;
        system.box.length[1] = change == CHANGE_SIZE ? 14 : 60;
        for (int step = 0; step < 100 && change == CHANGE_EVAPORATION; step++) {
            system.position[0] = 12 + 0.2 * step;
            Sums sums = solver_sums(solver, &system, run);
            sums_free(&sums);
        }
        check_against_ewald(solver, &system, run);
        assert_false(has_window(solver));
        assert_true(report_of(solver).tunings <= 6);
        fep3m_destroy(solver);
        system_free(&system);
    }
}

/* The second charge of the pair is given as its image across the empty space. */
TEST(a_pair_through_another_image_keeps_its_separation) {
    System system = system_random(240, 12, 12, 12, 3);
    for (int d = 0; d < 3; d++)
        system.box.length[d] = 40;
    system.position[3] += 40;
    const Run run = {1e-7, .alone = true};
    fep3m *solver = solver_new(&system, run);
    const fep3m_pair pair = {0, 1, 0};
    fep3m_charges charges = {sizeof charges,          system.count,   .position = system.position,
                             .charge = system.charge, .pairs = &pair, .images_given = 1};
    double energy[2];
    for (charges.pair_count = 0; charges.pair_count < 2; charges.pair_count++) {
        const fep3m_results results = {sizeof results, .energy = &energy[charges.pair_count]};
        assert_int_equal(fep3m_compute(solver, &charges, &results), FEP3M_OK);
        assert_int_equal(has_window(solver), charges.pair_count == 0);
    }
    const double *x = system.position;
    assert_near(energy[1] - energy[0], 1 / hypot(x[3] - x[0], hypot(x[4] - x[1], x[5] - x[2])),
                energy_bound(&system, 2 * run.accuracy));
    fep3m_destroy(solver);
    system_free(&system);
}

/* The virial of a cluster is the moment of its forces. */
TEST(a_short_ring_gives_open_space) {
    static const double salt[8][4] = {{0, 0, 0, 1},     {0.5, 0.5, 0, 1},   {0.5, 0, 0.5, 1},
                                      {0, 0.5, 0.5, 1}, {0.5, 0, 0, -1},    {0, 0.5, 0, -1},
                                      {0, 0, 0.5, -1},  {0.5, 0.5, 0.5, -1}};
    for (int kind = 0; kind < 2; kind++) {
        System system = kind ? system_random(1000, 21, 15, 30, 4) : system_crystal(salt, 8, 5);
        system.charge[5] += 3;
        system_open(&system, 7);
        const Run run = {
            kind ? 1e-6 : 1e-3, {.mesh = {7, kind ? 5 : 7, kind ? 10 : 7}}, .plain = true};
        fep3m *solver = solver_new(&system, run);
        Sums found = solver_sums(solver, &system, run), exact = open_sums(&system);
        assert_true(solver->tuning.plan->parameters.gap > 0);
        for (int k = 0; k < 6; k++) {
            exact.virial[k] = 0;
            for (int i = 0; i < system.count; i++)
                exact.virial[k] +=
                    system.position[3 * i + tensor_row[k]] * exact.force[3 * i + tensor_column[k]];
        }
        check_sums(&system, &found, &exact, run.accuracy);
        sums_free(&found);
        sums_free(&exact);
        fep3m_destroy(solver);
        system_free(&system);
    }
}

SUITE(cmocka_unit_test(a_window_gives_the_periodic_sums),
      cmocka_unit_test(the_window_follows_the_charges_and_the_box),
      cmocka_unit_test(the_window_closes_where_it_would_be_wrong_or_slow),
      cmocka_unit_test(a_pair_through_another_image_keeps_its_separation),
      cmocka_unit_test(a_short_ring_gives_open_space))
