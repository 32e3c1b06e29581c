/* Forces and virial are derivatives of the energy, and results keep the symmetries of the sum. */
#include "support/bounds.h"
#include "support/solve.h"
#include "support/suite.h"

#include <string.h>

static const Run coarse = {1e-9, .options = {.order = 4, .reach = 2, .mesh = {5, 4, 6}}};

static double energy_of(fep3m *solver, const System *system) {
    assert_int_equal(fep3m_set_box(solver, &system->box), FEP3M_OK);
    const fep3m_charges charges = {sizeof charges,
                                   system->count,
                                   .position = system->position,
                                   .charge = system->charge,
                                   .pair_count = system->pair_count,
                                   .pairs = system->pairs};
    double energy;
    const fep3m_results results = {sizeof results, .energy = &energy};
    assert_int_equal(fep3m_compute(solver, &charges, &results), FEP3M_OK);
    return energy;
}

/* The slope is that of the discrete energy, so a coarse mesh must pass too. The net force that is
 * removed drops out of the difference between two equal charges. */
static void check_forces(System system, Run run) {
    fep3m *solver = solver_new(&system, run);
    Sums sums = solver_sums(solver, &system, run);
    const double step = 1e-5;
    for (int k = 0; k < 9; k++) {
        double energy[2];
        for (int side = 0; side < 2; side++) {
            const double move = side ? step : -step;
            system.position[k] += move;
            system.position[k + 18] -= move;
            energy[side] = energy_of(solver, &system);
            system.position[k] -= move;
            system.position[k + 18] += move;
        }
        assert_near(sums.force[k] - sums.force[k + 18], (energy[0] - energy[1]) / (2 * step), 1e-7);
    }
    assert_int_equal(report_of(solver).tunings, 1);
    fep3m_destroy(solver);
    sums_free(&sums);
    system_free(&system);
}

TEST(forces_are_the_gradient_of_the_energy) {
    check_forces(system_water(27, 1), coarse);
    for (int axes = 4; axes < 8; axes += 3) {
        System system = system_water(27, 2);
        system_open(&system, axes);
        check_forces(system, coarse);
    }
}

/* x_a += strain x_b, for the box too. */
static void deform(System *system, int a, int b, double strain) {
    for (int i = 0; i < system->count; i++)
        system->position[3 * i + a] += strain * system->position[3 * i + b];
    if (a == b)
        system->box.length[a] *= 1 + strain;
    else
        system->box.tilt[a + b - 1] += strain * system->box.length[b];
}

/* A mesh follows neither a shear nor a strain along an open axis, so the virial is the slope only
 * to the accuracy. */
static void check_strain(int axes, int component, double accuracy) {
    static const int row[6] = {0, 1, 2, 0, 0, 1}, column[6] = {0, 1, 2, 1, 2, 2};
    /* Left to choose, fep3m would take so small a cluster for one near field. */
    const int mesh = axes == 7 ? 4 : 0;
    const Run run = {accuracy, {.reach = 2, .mesh = {mesh, mesh, mesh}}, .plain = component % 2};
    const double step = 1e-5;
    double energy[2], virial = 0, bound = 0;
    fep3m *solver = NULL;
    for (int side = -1; side < 2; side++) {
        System system = system_water(8, 3);
        system_open(&system, axes);
        system.charge[0] += 2;
        if (side < 0) {
            solver = solver_new(&system, run);
            Sums sums = solver_sums(solver, &system, run);
            virial = sums.virial[component];
            bound = virial_bound(&system, accuracy);
            sums_free(&sums);
        } else {
            deform(&system, row[component], column[component], side ? step : -step);
            energy[side] = energy_of(solver, &system);
        }
        system_free(&system);
    }
    assert_near(virial, (energy[0] - energy[1]) / (2 * step), bound);
    fep3m_destroy(solver);
}

/* Shear is taken where it leaves the lattice upright; test_accuracy has the rest from Ewald. */
TEST(the_virial_is_the_strain_derivative_of_the_energy) {
    static const int cases[][2] = {{0, 0}, {0, 1}, {0, 2}, {4, 0}, {4, 2}, {4, 4},
                                   {1, 0}, {6, 0}, {6, 1}, {6, 3}, {6, 5}, {3, 2}};
    for (int k = 0; k < COUNT_OF(cases); k++)
        check_strain(cases[k][0], cases[k][1], 1e-8);
}

SLOW_TEST(the_virial_of_a_cluster_is_the_strain_derivative) {
    check_strain(7, 1, 1e-8);
    check_strain(7, 3, 1e-8);
}

/* Whatever `change` does must scale the potential by `factor` and the field by `field_factor`. */
static void check_symmetry(void (*change)(System *), double factor, double field_factor) {
    System system = system_random(150, 10, 8, 12, 4);
    Sums before = solve(&system, coarse, NULL);
    change(&system);
    Run run = coarse;
    run.accuracy *= field_factor * field_factor * pow(system.box.length[0] / 10, 2);
    Sums after = solve(&system, run, NULL);
    for (int i = 0; i < system.count; i++) {
        assert_near(after.potential[i] / factor, before.potential[i], 1e-10);
        for (int a = 0; a < 3; a++)
            assert_near(after.field[3 * i + a] / field_factor, before.field[3 * i + a], 1e-9);
    }
    sums_free(&before);
    sums_free(&after);
    system_free(&system);
}

static void shift_by_whole_elements(System *system) {
    for (int i = 0; i < 3 * system->count; i++)
        system->position[i] += 2.0 * (i % 3 * 7 - 3);
}

static void shift_with_the_box(System *system) {
    for (int i = 0; i < 3 * system->count; i++)
        system->position[i] += 0.37 * (i % 3 + 1);
    for (int d = 0; d < 3; d++)
        system->box.origin[d] += 0.37 * (d + 1);
}

static void scale_charges(System *system) {
    for (int i = 0; i < system->count; i++)
        system->charge[i] *= -1.6e-19;
}

static void scale_lengths(System *system) {
    for (int d = 0; d < 3; d++)
        deform(system, d, d, 1e10 - 1);
}

TEST(translation) {
    check_symmetry(shift_by_whole_elements, 1, 1);
    check_symmetry(shift_with_the_box, 1, 1);
}

TEST(scaling) {
    check_symmetry(scale_charges, -1.6e-19, -1.6e-19);
    check_symmetry(scale_lengths, 1e-10, 1e-20);
}

TEST(permutation) {
    System system = system_random(400, 16, 16, 16, 5), reversed = system_new(400, 16, 16, 16);
    for (int i = 0, j = 399; j >= 0; i++, j--) {
        memcpy(reversed.position + 3 * j, system.position + 3 * i, 3 * sizeof(double));
        reversed.charge[j] = system.charge[i];
    }
    fep3m_report report;
    const Run run = {.accuracy = 1e-4, .options.precision = FEP3M_PRECISION_MIXED};
    Sums sums = solve(&system, run, &report);
    Sums other = solve(&reversed, run, NULL);
    assert_true(report.single_precision);
    for (int i = 0; i < 3 * 400; i++)
        assert_near(other.force[3 * (399 - i / 3) + i % 3], sums.force[i], 1e-11);
    sums_free(&sums);
    sums_free(&other);
    system_free(&system);
    system_free(&reversed);
}

TEST(totals_agree_with_their_parts) {
    System system = system_water(64, 6);
    system.charge[0] += 1;
    Sums sums = solve(&system, (Run){.accuracy = 1e-4}, NULL);
    Sums plain = solve(&system, (Run){.accuracy = 1e-4, .plain = true}, NULL);
    double energy = 0, force[3] = {0}, virial[6] = {0};
    for (int i = 0; i < system.count; i++) {
        energy += 0.5 * system.charge[i] * sums.potential[i];
        for (int a = 0; a < 3; a++)
            force[a] += sums.force[3 * i + a];
        for (int k = 0; k < 6; k++)
            virial[k] += sums.charge_virial[6 * i + k];
    }
    assert_near(energy, sums.energy, 1e-11);
    assert_near(virial[0] + virial[1] + virial[2], energy, 1e-11);
    for (int k = 0; k < 6; k++) {
        assert_near(force[k % 3], 0, 1e-12);
        assert_near(virial[k], sums.virial[k], 1e-11);
        assert_near(plain.virial[k], sums.virial[k], 1e-10);
    }
    /* What else is asked for does not change the forces. */
    assert_at_most(rms_difference(plain.force, sums.force, system.count, 3), 1e-14);
    sums_free(&sums);
    sums_free(&plain);
    system_free(&system);
}

SUITE(cmocka_unit_test(forces_are_the_gradient_of_the_energy),
      cmocka_unit_test(the_virial_is_the_strain_derivative_of_the_energy),
      cmocka_unit_test(the_virial_of_a_cluster_is_the_strain_derivative),
      cmocka_unit_test(translation), cmocka_unit_test(scaling), cmocka_unit_test(permutation),
      cmocka_unit_test(totals_agree_with_their_parts))
