/* The kernel erf(g r) / r, and the choice of g. */
#include "support/bounds.h"
#include "support/ewald.h"
#include "support/open_sums.h"
#include "test_walls.h"

/* Adds the potential and force of erfc(g r) / r, over periodic images and beyond a radius. */
static void add_remainder(const System *system, double g, double inner, Sums *sums) {
    const fep3m_box *box = &system->box;
    const double outer = 6 / g;
    int most[3], images = 1;
    for (int d = 0; d < 3; d++) {
        most[d] = box->boundary[2 * d] == FEP3M_PERIODIC ? 2 + (int)(outer / box->length[d]) : 0;
        images *= 2 * most[d] + 1;
    }
    for (int image = 0; image < images; image++) {
        const int nx = 2 * most[0] + 1, ny = 2 * most[1] + 1;
        const int a = image % nx - most[0], b = image / nx % ny - most[1];
        const int c = image / (nx * ny) - most[2];
        const double shift[3] = {a * box->length[0] + b * box->tilt[0] + c * box->tilt[1],
                                 b * box->length[1] + c * box->tilt[2], c * box->length[2]};
        for (int k = 0; k < system->count * system->count; k++) {
            const int i = k / system->count, j = k % system->count;
            double gap[3];
            for (int d = 0; d < 3; d++)
                gap[d] = system->position[3 * i + d] - system->position[3 * j + d] - shift[d];
            const double r = sqrt(gap[0] * gap[0] + gap[1] * gap[1] + gap[2] * gap[2]);
            if (r <= inner || r > outer)
                continue;
            const double source = system->charge[j], term = erfc(g * r) / r;
            sums->potential[i] += source * term;
            for (int d = 0; d < 3; d++)
                sums->force[3 * i + d] += system->charge[i] * source * gap[d] / (r * r) *
                                          (term + M_2_SQRTPI * g * exp(-g * g * r * r));
        }
    }
}

static void check_periodic(System system, Run run) {
    Sums exact = ewald_split(&system, run.options.split_g), found = solve(&system, run, NULL);
    const int count = system.count;
    assert_at_most(rms_difference(found.force, exact.force, count, 3), run.accuracy);
    if (!run.options.wide) /* whose potential is off by a constant with 1 / r too */
        assert_at_most(rms_difference(found.potential, exact.potential, count, 1),
                       2 * run.accuracy);
    assert_near(found.energy, exact.energy, energy_bound(&system, run.accuracy));
    check_virial(&system, found.virial, exact.virial, run.accuracy, false);
    sums_free(&exact);
    sums_free(&found);
    system_free(&system);
}

TEST(liquids_and_crystals_from_loose_to_tight) {
    static const double sites[2][4] = {{0, 0, 0, 1}, {0.5, 0.5, 0.5, -1}};
    for (int digits = 3; digits <= 9; digits += 2) {
        const double accuracy = pow(10, -digits);
        check_periodic(system_water(64, digits), (Run){accuracy, .options = {.split_g = 0.35}});
        check_periodic(system_crystal(sites, 2, 3), (Run){accuracy, .options = {.split_g = 1.1}});
    }
}

TEST(mixed_precision_net_charges_and_tilts) {
    for (int k = 0; k < 4; k++) {
        System system = system_random(100, 11, 12, 13, k);
        system.charge[0] += 3;
        for (int d = 0; d < 3 && k / 2; d++)
            system.box.tilt[d] = 2.5 - 2 * d;
        check_periodic(system, (Run){1e-5, .options = {.split_g = 0.4, .precision = k % 2}});
    }
}

TEST(every_solver_and_screen) {
    static const fep3m_options options[] = {{.solver = FEP3M_SOLVER_MULTIGRID},
                                            {.solver = FEP3M_SOLVER_AMG},
                                            {.reach = 1},
                                            {.overlap = FEP3M_NO_OVERLAP},
                                            {.wide = 3}};
    for (int k = 0; k < COUNT_OF(options); k++) {
        Run run = {1e-4, .options = options[k]};
        run.options.split_g = 0.6;
        check_periodic(system_random(60, 9, 10, 11, k), run);
    }
}

/* The images in a wall keep all of 1 / r. */
TEST(with_its_remainder_it_is_the_whole_sum_in_any_box) {
    static const char *const boxes[] = {"ppppoo", "ooppoo", "oooooo", "ppppVV", "ppVEoV"};
    const Run run = {1e-5, .options = {.split_g = 1.3}};
    for (int k = 0; k < COUNT_OF(boxes); k++) {
        System system = walled_system(boxes[k], 30);
        system.charge[0] += 1;
        set_values(&system);
        Sums exact = k < 3 ? open_sums(&system) : sums_on(&system, (fep3m_options){0});
        Sums found = solve(&system, run, NULL);
        add_remainder(&system, run.options.split_g, 0, &found);
        for (int i = 0; i < 3 * system.count && k >= 3; i++)
            exact.force[i] = system.charge[i / 3] * exact.field[i];
        assert_at_most(rms_difference(found.force, exact.force, system.count, 3), run.accuracy);
        assert_at_most(rms_difference(found.potential, exact.potential, system.count, 1),
                       2 * run.accuracy);
        sums_free(&exact);
        sums_free(&found);
        system_free(&system);
    }
}

static fep3m_code choose(const System *system, fep3m_split *split) {
    int rank, ranks;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    LocalCharges local = local_charges_new(system, rank, ranks, PARTITION_CYCLIC);
    fep3m *solver = solver_new(system, (Run){.accuracy = 1});
    const fep3m_code code = fep3m_choose_split(solver, &local.charges, split);
    fep3m_destroy(solver);
    local_charges_free(&local);
    return code;
}

TEST(the_chosen_g_leaves_the_reported_error) {
    for (int k = 0; k < 3; k++) {
        System system = k ? system_random(150, 14, 15, 16, k) : system_water(64, 1);
        system_open(&system, k == 2 ? 7 : 0);
        fep3m_split split = {sizeof split, .cutoff = 6, .error = 1e-5};
        assert_int_equal(choose(&system, &split), FEP3M_OK);
        Sums missing = sums_new(system.count), none = sums_new(system.count);
        add_remainder(&system, split.g, split.cutoff, &missing);
        const double error = rms_difference(missing.force, none.force, system.count, 3);
        assert_at_most(error, 1.1e-5); /* it is measured on a sample */
        assert_true(error > 0.4e-5);
        assert_near(split.error / error, 1, 0.2);
        split.cutoff = -1;
        assert_int_equal(choose(&system, &split), FEP3M_ERROR_ARGUMENT);
        sums_free(&missing);
        sums_free(&none);
        system_free(&system);
    }
}

SUITE(cmocka_unit_test(liquids_and_crystals_from_loose_to_tight),
      cmocka_unit_test(mixed_precision_net_charges_and_tilts),
      cmocka_unit_test(every_solver_and_screen),
      cmocka_unit_test(with_its_remainder_it_is_the_whole_sum_in_any_box),
      cmocka_unit_test(the_chosen_g_leaves_the_reported_error))
