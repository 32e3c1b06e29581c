/* The charges that the walls hold. */
#include "test_walls.h"

#include <gsl/gsl_integration.h>

TEST(the_empty_capacitor_is_exact) {
    System system = probe_system("ppppVV", 2);
    set_values(&system);
    Sums sums = solve(&system, (Run){.accuracy = 1e-3}, NULL);
    assert_near(sums.wall_charge[5], 1.4 * 12 / (4 * M_PI * 5), 1e-15);
    assert_near(sums.wall_charge[4], -sums.wall_charge[5], 0);
    assert_near(sums.field[2], -1.4 / 5, 1e-15);
    assert_near(sums.potential[0], -0.9 + 1.4 * (system.position[2] - 0.5) / 5, 1e-15);
    assert_near(sums.energy, 0, 0);
    sums_free(&sums);
    system_free(&system);
}

/* The flux into one face, by a Gauss rule after a change of variable that flattens the edges. */
static double measured_charge(const System *system, int face) {
    enum { SIDE = 20, COUNT = SIDE * SIDE };
    System probes = system_new(COUNT + system->count, 0, 0, 0);
    probes.box = system->box;
    memcpy(probes.position + 3 * COUNT, system->position, 3 * sizeof(double) * system->count);
    memcpy(probes.charge + COUNT, system->charge, system->count * sizeof(double));
    gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(SIDE);
    double area[COUNT], charge = 0;
    for (int i = 0; i < COUNT; i++) {
        put_beside(&probes, i, face, 0);
        area[i] = 1;
        for (int k = 0; k < 2; k++) {
            const int a = (face / 2 + 1 + k) % 3;
            double x, weight;
            gsl_integration_glfixed_point(0, 1, k ? i / SIDE : i % SIDE, &x, &weight, rule);
            put_beside(&probes, i, 2 * a,
                       system->box.length[a] * pow(x, 3) * (10 - 15 * x + 6 * x * x));
            area[i] *= system->box.length[a] * 30 * pow(x * (1 - x), 2) * weight;
        }
    }
    gsl_integration_glfixed_table_free(rule);
    Sums sums = sums_on(&probes, (fep3m_options){.order = 6, .reach = 2, .mesh = {2, 2, 2}});
    for (int i = 0; i < COUNT; i++)
        charge += (face % 2 ? -1 : 1) * area[i] * sums.field[3 * i + face / 2] / (4 * M_PI);
    sums_free(&sums);
    system_free(&probes);
    return charge;
}

static void check_fluxes(const System *system, double enclosed, double tolerance) {
    Sums sums = solve(system, (Run){.accuracy = 1e-3}, NULL);
    double total = 0;
    for (int face = 0; face < 6; face++) {
        total += sums.wall_charge[face];
        if (system->box.boundary[face] == FEP3M_WALL_POTENTIAL)
            assert_near(sums.wall_charge[face], measured_charge(system, face), tolerance);
    }
    assert_near(total, -enclosed, 1e-10);
    sums_free(&sums);
}

/* Potential walls that touch are at the same potential here. */
TEST(data_put_their_flux_on_each_face) {
    static const char *const faces[] = {"EEppVV", "VEEEEE", "VEEVEE", "VVEEEV"};
    for (int k = 0; k < COUNT_OF(faces); k++) {
        System system = walled_system(faces[k], 0);
        set_values(&system);
        for (int face = 0; face < 6; face++)
            if (k > 1 && faces[k][face] == 'V')
                system.box.wall_value[face] = 2;
        check_fluxes(&system, 0, 1e-6);
        system_free(&system);
    }
}

static double ripple(__attribute__((unused)) void *context, int face, const double x[3]) {
    return (1 + face) * sin(0.3 * x[0] + 0.4 * x[1] + 0.5 * x[2]);
}

TEST(varying_data_put_their_flux_on_each_face) {
    System system = walled_system("EEEEVV", 0);
    system.box.wall_function[1] = system.box.wall_function[2] = system.box.wall_function[4] =
        ripple;
    check_fluxes(&system, 0, 1e-6);
    system_free(&system);
}

TEST(a_charge_puts_its_flux_on_each_face) {
    static const char *const faces[] = {"ppEEVV", "VVVEVV"};
    for (int k = 0; k < COUNT_OF(faces); k++) {
        System system = walled_system(faces[k], 1);
        for (int a = 0; a < 3; a++)
            put_beside(&system, 0, 2 * a, 1.4 + 0.2 * a);
        check_fluxes(&system, 1, 1e-4);
        system_free(&system);
    }
}

/* A charge sends to each plane of an octant the share that the closed form gives. */
TEST(endless_walls_take_up_the_whole_charge) {
    System system = walled_system("VoVoVo", 1);
    const double s[3] = {0.3, 1, 2.2}, r = sqrt(0.09 + 1 + 4.84);
    for (int a = 0; a < 3; a++)
        put_beside(&system, 0, 2 * a, s[a]);
    Sums sums = solve(&system, (Run){.accuracy = 1e-3}, NULL);
    for (int a = 0; a < 3; a++)
        assert_near(sums.wall_charge[2 * a],
                    -M_2_PI * atan(s[(a + 1) % 3] * s[(a + 2) % 3] / (s[a] * r)), 1e-10);
    sums_free(&sums);
    system_free(&system);
}

TEST(infinite_charges_are_reported_as_such) {
    System system = probe_system("VVppVV", 1);
    system.box.wall_value[5] = 1;
    Sums sums = solve(&system, (Run){.accuracy = 1e-3}, NULL);
    double series = 0;
    for (int n = 1; n < 20; n += 2)
        series -= 4 * 2 / (M_PI * M_PI * n * sinh(n * M_PI * 5 / 3));
    assert_near(sums.wall_charge[4], series, 1e-11);
    assert_true(sums.wall_charge[5] == INFINITY && sums.wall_charge[0] == -INFINITY);
    sums_free(&sums);

    set_faces(&system, "ooppVV");
    sums = solve(&system, (Run){.accuracy = 1e-3}, NULL);
    assert_true(sums.wall_charge[5] == INFINITY && sums.wall_charge[4] == -INFINITY);
    sums_free(&sums);

    system.box.wall_value[4] = system.charge[0] = 1;
    put_beside(&system, 0, 4, 1);
    sums = solve(&system, (Run){.accuracy = 1e-3}, NULL);
    assert_near(sums.wall_charge[4], -0.8, 1e-14);
    sums_free(&sums);
    system_free(&system);
}

/* With all its flux through zhi, a charge is one of a lattice of pairs that has no background. Seen
 * from afar, that is a sheet: no field below it, and 4 pi q / area above. */
TEST(field_walls_cancel_the_background) {
    System system = probe_system("ppEEEE", 3);
    system.box.length[0] = 1;
    system.box.length[1] = 0.5;
    for (int i = 0; i < 3; i++) {
        put_beside(&system, i, 2, 0.1 + 0.1 * i);
        put_beside(&system, i, 4, 0.1 + 2.4 * i);
    }
    system.charge[1] = 1;
    system.box.wall_value[5] = 4 * M_PI / 0.5;
    Sums sums = solve(&system, (Run){.accuracy = 1e-5}, NULL);
    assert_near(sums.field[2], 0, 1e-4);
    assert_near(sums.field[8], 4 * M_PI / 0.5, 1e-4);
    assert_near(sums.wall_charge[5], -1, 1e-14);
    sums_free(&sums);
    system_free(&system);
}

SUITE(cmocka_unit_test(the_empty_capacitor_is_exact),
      cmocka_unit_test(data_put_their_flux_on_each_face),
      cmocka_unit_test(varying_data_put_their_flux_on_each_face),
      cmocka_unit_test(a_charge_puts_its_flux_on_each_face),
      cmocka_unit_test(endless_walls_take_up_the_whole_charge),
      cmocka_unit_test(infinite_charges_are_reported_as_such),
      cmocka_unit_test(field_walls_cancel_the_background))
