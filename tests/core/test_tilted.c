/* Tilted periodic cells, against an Ewald sum, Madelung constants and finite differences. */
#include "test_tilted.h"

#include "api/handle.h"

static void check_against_ewald(const System *system, Run run) {
    Sums exact = ewald(system), found = solve(system, run, NULL);
    check_sums(system, &found, &exact, run.accuracy);
    for (int k = 0; k < 6 && !run.plain; k++) {
        double total = 0;
        for (int i = 0; i < system->count; i++)
            total += found.charge_virial[6 * i + k];
        assert_near(total, found.virial[k], 1e-10);
    }
    sums_free(&found);
    sums_free(&exact);
}

TEST(every_accuracy) {
    System system = tilted(system_random(200, 15, 13, 17, 1), 0.3, -0.2, 0.25);
    for (int digits = 3; digits <= 8; digits++)
        check_against_ewald(&system, (Run){pow(10, -digits), .plain = true});
    system_free(&system);
}

TEST(tilts_at_their_limits_with_a_net_charge) {
    static const double tilts[][3] = {{0.5, 0.5, 0.5}, {0.5, -0.5, 0.5}, {0, 0, -0.5}, {1.7, 0, 3}};
    for (int k = 0; k < COUNT_OF(tilts); k++) {
        System system =
            tilted(system_random(150, 14, 12, 11, k), tilts[k][0], tilts[k][1], tilts[k][2]);
        for (int i = 0; i < 20; i++)
            system.charge[i] = 1;
        check_against_ewald(&system, (Run){1e-4, .plain = k % 2});
        system_free(&system);
    }
}

TEST(thin_and_nearly_empty_boxes) {
    System systems[] = {system_random(100, 40, 35, 2.5, 1), system_random(2, 60, 3, 4, 2),
                        system_random(200, 6, 6, 6, 3)};
    for (int d = 0; d < 3; d++)
        systems[2].box.length[d] = 50;
    for (int k = 0; k < COUNT_OF(systems); k++) {
        System system = tilted(systems[k], 0.02, 0.01, -0.02);
        check_against_ewald(&system, (Run){1e-5, .plain = true});
        system_free(&system);
    }
}

/* These tilts lean a short cell vector over by many times its height. */
TEST(long_and_flat_boxes_at_the_tilt_limit) {
    System systems[] = {tilted(system_random(100, 40, 35, 2.5, 1), 0.4, 0.43, -0.37),
                        tilted(system_random(20, 60, 3, 4, 2), 0.5, 0.3, 0.1),
                        tilted(system_random(80, 30, 8, 9, 3), -0.45, 0, 0)};
    for (int k = 0; k < COUNT_OF(systems); k++) {
        systems[k].box.origin[1] = 7;
        check_against_ewald(&systems[k], (Run){1e-6, .plain = k % 2});
        system_free(&systems[k]);
    }
}

TEST(water_with_exclusions) {
    System system = tilted(system_water(125, 2), 0.4, 0.2, -0.4);
    check_against_ewald(&system, (Run){.accuracy = 1e-5});
    system_free(&system);
}

TEST(every_reach_and_instruction_set) {
    static const double errors[] = {3e-2, 2e-3, 4e-4, 1e-4};
    System system = tilted(system_random(100, 9, 10, 11, 3), 0.2, 0.1, -0.3);
    for (int reach = 1; reach <= 4; reach++) {
        const fep3m_isa isa = reach % 2 ? FEP3M_ISA_PORTABLE : FEP3M_ISA_AUTO;
        check_against_ewald(
            &system, (Run){errors[reach - 1], .plain = true,
                           .options = {.order = 3, .reach = reach, .mesh = {3, 4, 5}, .isa = isa}});
    }
    system_free(&system);
}

/* Two ions in a cell with these vectors; the second is `along` of the way up the long diagonal. */
static double ion_pair_energy(const double length[3], const double tilt[3], double along) {
    System system = system_new(2, length[0], length[1], length[2]);
    memcpy(system.box.tilt, tilt, sizeof system.box.tilt);
    system.position[3] = along * (length[0] + tilt[0] + tilt[1]);
    system.position[4] = along * (length[1] + tilt[2]);
    system.position[5] = along * length[2];
    system.charge[0] = 1;
    system.charge[1] = -1;
    Sums found = solve(&system, (Run){1e-5, .plain = true}, NULL);
    for (int k = 0; k < 6; k++) /* a cubic crystal's stress is isotropic */
        assert_near(found.virial[k], k < 3 ? found.energy / 3 : 0, virial_bound(&system, 1e-5));
    sums_free(&found);
    system_free(&system);
    return found.energy;
}

TEST(madelung_constants_in_the_primitive_cell) {
    const double length[3] = {1, sqrt(0.75), sqrt(2 / 3.0)}, tilt[3] = {0.5, 0.5, sqrt(1 / 12.0)};
    assert_near(ion_pair_energy(length, tilt, 0.5) * sqrt(0.5), -1.747564594633, 1e-5);
    assert_near(ion_pair_energy(length, tilt, 0.25) * sqrt(0.375), -1.638055053389, 1e-5);
}

/* Rock salt is six close-packed layers of alternating charge, each shifted by a third. */
TEST(madelung_constant_in_the_hexagonal_cell) {
    System system = system_new(6, 1, sqrt(0.75), sqrt(6));
    system.box.tilt[0] = 0.5;
    for (int layer = 0; layer < 6; layer++) {
        system.position[3 * layer] = 0.5 * layer;
        system.position[3 * layer + 1] = sqrt(1 / 12.0) * layer;
        system.position[3 * layer + 2] = sqrt(1 / 6.0) * layer;
        system.charge[layer] = layer % 2 ? -1 : 1;
    }
    Sums found = solve(&system, (Run){1e-5, .plain = true}, NULL);
    assert_near(found.energy / 3 * sqrt(0.5), -1.747564594633, 1e-5);
    sums_free(&found);
    system_free(&system);
}

TEST(forces_and_virial_are_gradients_of_the_energy) {
    System system = tilted(system_random(40, 8, 7, 9, 4), 0.3, -0.2, 0.4);
    system.charge[3] = 2;
    check_gradients(&system, (Run){1e-7, .options = {.order = 3, .reach = 2, .mesh = {4, 3, 5}}},
                    6);
    system_free(&system);
}

/* The tilt xy passes its limit, and the box flips. Steps range from the largest down to those over
 * which the tables of the iterative solvers are extrapolated, or kept. */
static void check_changing_shape(Run run) {
    System system = tilted(system_random(100, 12, 11, 13, 5), 0.47, 0.1, -0.2);
    fep3m *solver = solver_new(&system, run);
    for (int step = 0; step < 8; step++) {
        const double strain = 0.02 * pow(0.1, step % 4);
        deform(&system, 0, 1, strain);
        deform(&system, 1, 2, strain / 2);
        deform(&system, step % 3, step % 3, strain / 4);
        if (system.box.tilt[0] > 0.5 * system.box.length[0])
            system.box.tilt[0] -= system.box.length[0];
        assert_int_equal(fep3m_set_box(solver, &system.box), FEP3M_OK);
        Sums exact = ewald(&system), found = solver_sums(solver, &system, run);
        check_sums(&system, &found, &exact, run.accuracy);
        sums_free(&found);
        sums_free(&exact);
    }
    assert_true(system.box.tilt[0] < 0);
    assert_in_range(report_of(solver).tunings, 1, 2);
    fep3m_destroy(solver);
    system_free(&system);
}

TEST(a_shape_that_changes_on_every_step) {
    check_changing_shape((Run){1e-4, .plain = true});
    check_changing_shape(
        (Run){2e-4, .plain = true, .options = {.order = 3, .solver = FEP3M_SOLVER_MULTIGRID}});
}

TEST(iterative_solvers) {
    System system = tilted(system_random(120, 10, 9, 11, 7), -0.5, 0.3, 0.4);
    system.charge[0] = 9;
    check_against_ewald(
        &system,
        (Run){3e-4,
              .options = {.order = 4, .reach = 2, .mesh = {4, 4, 5}, .solver = FEP3M_SOLVER_AMG}});
    check_against_ewald(&system,
                        (Run){1e-5, .plain = true, .options.solver = FEP3M_SOLVER_MULTIGRID});
    system_free(&system);
}

/* Without the virial, small strains leave the stored tables of the potential in use. */
TEST(extrapolated_tables_give_what_new_ones_give) {
    System system = tilted(system_random(60, 8, 7, 9, 8), 0.3, -0.2, 0.4);
    const Run run = {
        1e-4,
        .options = {.order = 3, .reach = 2, .mesh = {4, 3, 4}, .solver = FEP3M_SOLVER_MULTIGRID}};
    fep3m *moved = solver_new(&system, run);
    for (int c = 0; c < 6; c++) {
        deform(&system, row_of[c], column_of[c], 1e-3);
        fep3m *fresh = solver_new(&system, run);
        assert_near(energy_of(moved, &system), energy_of(fresh, &system), 3e-4);
        fep3m_destroy(fresh);
    }
    assert_int_equal(report_of(moved).tunings, 1);
    fep3m_destroy(moved);
    system_free(&system);
}

TEST(needle_shaped_elements_are_refused) {
    System system = tilted(system_random(10, 10, 10, 10, 6), 0.3, 0, 0);
    fep3m *solver = solver_new(&system, (Run){1e-3, .options.mesh = {1, 1, 40}});
    const fep3m_charges charges = charges_of(&system);
    assert_int_equal(fep3m_tune(solver, &charges), FEP3M_ERROR_ACCURACY);
    assert_non_null(strstr(fep3m_message(solver), "closer to cubes"));
    fep3m_destroy(solver);
    system_free(&system);
}

/* The near sum then takes out the mesh's kernel, pair by pair. */
TEST(a_small_box_does_without_tables) {
    for (int crystal = 0; crystal < 2; crystal++) {
        static const double sites[2][4] = {{0, 0, 0, 1}, {0.5, 0.5, 0.5, -1}};
        System system = crystal ? tilted(system_crystal(sites, 2, 3), 0.02, 0, -0.01)
                                : tilted(system_random(64, 8, 8, 9, 9), 0.3, -0.2, 0.1);
        system.box.tilting = 1;
        const Run run = {.accuracy = crystal ? 1e-3 : 1e-5};
        fep3m *solver = solver_new(&system, run);
        Sums found = solver_sums(solver, &system, run), exact = ewald(&system);
        assert_false(has_tables(&solver->tuning.plan->parameters));
        check_sums(&system, &found, &exact, run.accuracy);
        assert_at_most(rms_difference(found.charge_virial, exact.charge_virial, system.count, 6),
                       charge_virial_bound(&system, run.accuracy));
        if (!crystal)
            check_gradients(&system, (Run){1e-5, .plain = true}, 6);
        fep3m_destroy(solver);
        sums_free(&found);
        sums_free(&exact);
        system_free(&system);
    }
}

/* The total comes from the tables' transposed steps, with each thread's part of them. */
TEST(the_virial_in_single_precision_and_on_threads) {
    System system = tilted(system_water(216, 3), 0.3, -0.2, 0.4);
    Sums exact = ewald(&system);
    for (int threads = 1; threads <= 3; threads += 2) {
        fep3m_report report;
        const Run run = {1e-4,
                         {.order = 5, .reach = 2, .mesh = {5, 4, 6}, .threads = threads},
                         .plain = true,
                         .time_step = true};
        Sums found = solve(&system, run, &report);
        assert_true(report.single_precision);
        check_sums(&system, &found, &exact, run.accuracy);
        sums_free(&found);
    }
    sums_free(&exact);
    system_free(&system);
}

SUITE(cmocka_unit_test(every_accuracy), cmocka_unit_test(a_small_box_does_without_tables),
      cmocka_unit_test(the_virial_in_single_precision_and_on_threads),
      cmocka_unit_test(tilts_at_their_limits_with_a_net_charge),
      cmocka_unit_test(thin_and_nearly_empty_boxes),
      cmocka_unit_test(long_and_flat_boxes_at_the_tilt_limit),
      cmocka_unit_test(water_with_exclusions), cmocka_unit_test(every_reach_and_instruction_set),
      cmocka_unit_test(madelung_constants_in_the_primitive_cell),
      cmocka_unit_test(madelung_constant_in_the_hexagonal_cell),
      cmocka_unit_test(forces_and_virial_are_gradients_of_the_energy),
      cmocka_unit_test(a_shape_that_changes_on_every_step), cmocka_unit_test(iterative_solvers),
      cmocka_unit_test(extrapolated_tables_give_what_new_ones_give),
      cmocka_unit_test(needle_shaped_elements_are_refused))
