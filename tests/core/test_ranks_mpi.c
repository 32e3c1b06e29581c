/* With the same parameters, any number of ranks gives what one gives, to rounding. */
#include "support/solve.h"
#include "support/suite.h"

static void check_against_one_rank(const System *system, Run run) {
    run.options.solver = FEP3M_SOLVER_DIRECT;
    Sums shared = solve(system, run, NULL);
    run.alone = true;
    Sums alone = solve(system, run, NULL);
    assert_at_most(
        rms_difference(shared.potential, alone.potential, system->count, SUMS_PER_CHARGE), 1e-11);
    assert_near(shared.energy, alone.energy, 1e-10);
    for (int k = 0; k < 6; k++)
        assert_near(shared.virial[k], alone.virial[k], 1e-9);
    assert_true(alone.energy != 0);
    sums_free(&shared);
    sums_free(&alone);
}

TEST(blocks_with_halos) {
    System system = system_water(343, 1);
    for (Partition partition = PARTITION_CYCLIC; partition <= PARTITION_BLOCKS; partition++)
        check_against_one_rank(
            &system, (Run){1e-3, .options = {.order = 4, .reach = 2, .mesh = {9, 10, 11}},
                           .plain = partition == PARTITION_BLOCKS, .partition = partition});
    system_free(&system);
}

TEST(automatic_parameters_in_single_precision) {
    System system = system_water(512, 2);
    check_against_one_rank(&system, (Run){1e-5, .plain = true, .time_step = true});
    system_free(&system);
}

/* These leave ranks idle, make blocks thinner than the reach, and make elements meet themselves. */
TEST(boxes_smaller_than_the_near_field) {
    static const int meshes[][3] = {{1, 1, 1}, {1, 1, 2}, {2, 2, 3}, {1, 5, 1}, {7, 1, 1}};
    for (int m = 0; m < COUNT_OF(meshes); m++) {
        const int *mesh = meshes[m];
        System system = system_random(40, 3 * mesh[0], 3 * mesh[1], 3 * mesh[2], m);
        check_against_one_rank(&system,
                               (Run){1e-9, .options = {.order = 4,
                                                       .reach = 1 + m % 3,
                                                       .mesh = {mesh[0], mesh[1], mesh[2]}}});
        system_free(&system);
    }
}

TEST(charges_on_faces_and_outside_the_box) {
    System system = system_random(120, 8, 8, 8, 3);
    system.box.origin[1] = -3;
    for (int i = 0; i < system.count; i++) {
        double *x = &system.position[3 * i + i % 3];
        *x = i % 2 ? round(*x) : *x + 8 * (i % 7 - 3);
    }
    system.position[0] = -1e-300;
    check_against_one_rank(&system,
                           (Run){1e-7, .options = {.order = 5, .reach = 2, .mesh = {8, 8, 8}}});
    system_free(&system);
}

TEST(close_pairs_across_ranks) {
    System system = system_random(200, 10, 10, 10, 4);
    for (int k = 0; k < 100; k++) {
        system.position[6 * k + 2] = k % 10;
        for (int a = 0; a < 3; a++)
            system.position[6 * k + 3 + a] = system.position[6 * k + a] - (k % 4) * 0.02;
        system.pairs[system.pair_count++] = (fep3m_pair){2 * k, 2 * k + 1, k % 4 == 3 ? 0.01 : 0};
    }
    check_against_one_rank(&system,
                           (Run){1e-7, .options = {.order = 4, .reach = 1, .mesh = {10, 10, 10}}});
    system_free(&system);
}

TEST(open_axes) {
    for (int axes = 3; axes < 8; axes += axes == 3 ? 1 : 3) {
        System system = system_random(100, 8, 10, 12, 6);
        system_open(&system, axes);
        check_against_one_rank(&system,
                               (Run){1e-2, .options = {.order = 3, .reach = 2, .mesh = {4, 5, 6}}});
        system_free(&system);
    }
}

/* Blocks along z, thick or thinner than the reach, get only the halo above them. */
TEST(one_sided_halos) {
    for (int kind = 0; kind < 8; kind++) {
        const int length = kind & 1 ? 17 : 5, reach = kind & 2 ? 3 : 1;
        System system = system_random(90, 3, 3, 3 * length, 7 + kind);
        if (kind & 4)
            system_open(&system, 4);
        check_against_one_rank(
            &system, (Run){1e-9, .options = {.order = 3, .reach = reach, .mesh = {1, 1, length}}});
        system_free(&system);
    }
}

TEST(each_boundary_with_either_kernel) {
    for (int kind = 0; kind < 10; kind++) {
        System system = system_random(300, 14, 16, 18, 11 + kind);
        const int boundary = kind / 2;
        if (boundary == 1)
            system_open(&system, 7);
        if (boundary == 2 || boundary == 4) {
            system.box.boundary[4] = FEP3M_WALL_POTENTIAL;
            system.box.boundary[5] = boundary == 2 ? FEP3M_WALL_FIELD : FEP3M_OPEN;
        }
        system.box.tilt[0] = boundary >= 3 ? 4 : 0;
        system.box.tilt[2] = boundary == 3 ? -3 : 0;
        check_against_one_rank(&system, (Run){1e-3,
                                              {.order = 4,
                                               .reach = kind % 2 ? 0 : 1,
                                               .mesh = {6, 7, 8},
                                               .split_g = kind % 2 ? 0.3 : 0},
                                              .plain = true});
        system_free(&system);
    }
}

TEST(blocks_that_are_balanced_round_a_droplet) {
    System system = system_random(400, 9, 9, 9, 12);
    for (int d = 0; d < 3; d++)
        system.box.length[d] = 30;
    check_against_one_rank(
        &system,
        (Run){1e-3, .options = {.order = 3, .reach = 2, .mesh = {12, 12, 12}}, .plain = true});
    system_free(&system);
}

TEST(an_axis_that_is_long_enough_for_fftw) {
    System system = system_random(100, 8, 600, 8, 13);
    check_against_one_rank(
        &system, (Run){1e-3, {.order = 3, .reach = 2, .mesh = {2, 225, 2}}, .plain = true});
    system_free(&system);
}

TEST(wide_screens) {
    System system = system_random(150, 6, 8, 9, 5);
    check_against_one_rank(&system,
                           (Run){1e-6, .options = {.wide = 2, .reach = 2, .mesh = {6, 8, 9}}});
    check_against_one_rank(&system, (Run){1e-6, .options = {.wide = 1, .mesh = {1, 1, 2}}});
    system_free(&system);
}

/* The charges crowd into one corner and then another, so that the links between the ranks overflow
 * or are missing. Bonded pairs that a failed attempt leaves behind would coincide. */
TEST(charges_that_outgrow_the_links) {
    System system = system_random(1200, 12, 12, 12, 14),
           start = system_random(1200, 12, 12, 12, 14);
    for (int k = 0; k < 20; k++)
        system.pairs[system.pair_count++] = (fep3m_pair){2 * k, 2 * k + 1, 0};
    const Run run = {1,
                     {.order = 3, .reach = 1, .mesh = {6, 6, 6}},
                     .plain = true,
                     .partition = PARTITION_BLOCKS};
    Run alone = run;
    alone.alone = true;
    fep3m *solver = solver_new(&system, run), *single = solver_new(&system, alone);
    static const double scales[] = {1, 1, 0.99, 0.6, 0.6, -0.6, 1};
    for (int step = 0; step < COUNT_OF(scales); step++) {
        for (int i = 0; i < 3 * system.count; i++)
            system.position[i] = scales[step] * start.position[i < 120 ? i / 6 * 6 + i % 3 : i];
        Sums shared = solver_sums(solver, &system, run),
             whole = solver_sums(single, &system, alone);
        assert_at_most(rms_difference(shared.force, whole.force, system.count, 3), 1e-10);
        assert_near(shared.energy, whole.energy, 1e-9);
        sums_free(&shared);
        sums_free(&whole);
    }
    assert_int_equal(report_of(solver).tunings, 1);
    fep3m_destroy(solver);
    fep3m_destroy(single);
    system_free(&system);
    system_free(&start);
}

TEST(a_cluster_in_a_window_and_a_small_tilted_box) {
    for (int tilted = 0; tilted < 2; tilted++) {
        System system = system_random(tilted ? 60 : 700, 9, 9, 9, 15);
        for (int d = 0; d < 3 && !tilted; d++)
            system.box.length[d] = 40;
        system.box.tilt[0] = tilted;
        check_against_one_rank(&system, (Run){1e-5, .plain = true});
        system_free(&system);
    }
}

SUITE(cmocka_unit_test(blocks_with_halos), cmocka_unit_test(charges_that_outgrow_the_links),
      cmocka_unit_test(a_cluster_in_a_window_and_a_small_tilted_box),
      cmocka_unit_test(automatic_parameters_in_single_precision),
      cmocka_unit_test(boxes_smaller_than_the_near_field),
      cmocka_unit_test(charges_on_faces_and_outside_the_box),
      cmocka_unit_test(close_pairs_across_ranks), cmocka_unit_test(open_axes),
      cmocka_unit_test(one_sided_halos), cmocka_unit_test(wide_screens),
      cmocka_unit_test(each_boundary_with_either_kernel),
      cmocka_unit_test(an_axis_that_is_long_enough_for_fftw),
      cmocka_unit_test(blocks_that_are_balanced_round_a_droplet))
