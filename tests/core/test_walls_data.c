/* The potential of constant data on the walls. */
#include "test_walls.h"

#include <complex.h>

static const char *const mixes[] = {"ppppVV", "ppEVpp", "VEoopp", "ppppoV", "ooEopp", "oEEoEo",
                                    "VVVVVV", "VVppVV", "EEEEVV", "EVVEEE", "VVooEE", "VEoVEo",
                                    "VoVoVo", "oVppVo", "EEEEVo", "VVEoVo", "VooEVo"};

static System mixed_system(System system, const char *faces) {
    set_values(&system);
    for (int face = 1; face < 4 && strcmp(faces, "EEEEVo") == 0; face += 2)
        system.box.wall_value[face] = -system.box.wall_value[face - 1];
    return system;
}

/* Only one bounded potential meets the data, has no sources, and has this field as its gradient.
 * Probes 0 to 5 lie on the faces, and 6 to 11 surround probe 12. */
TEST(every_mix_solves_the_boundary_value_problem) {
    const double step = 1e-4;
    for (int k = 0; k < COUNT_OF(mixes); k++) {
        System system = mixed_system(probe_system(mixes[k], 13), mixes[k]);
        for (int face = 0; face < 6; face++) {
            put_beside(&system, face, face, 0);
            memcpy(system.position + 3 * (6 + face), system.position + 36, 3 * sizeof(double));
            system.position[3 * (6 + face) + face / 2] += face % 2 ? step : -step;
        }
        Sums sums = coarse_sums(&system);
        double divergence = 0;
        for (int face = 0; face < 6; face++) {
            const double outward = face % 2 ? 1 : -1, value = system.box.wall_value[face];
            if (mixes[k][face] == 'V')
                assert_near(sums.potential[face], value, 1e-9);
            if (mixes[k][face] == 'E')
                assert_near(outward * sums.field[3 * face + face / 2], value, 1e-9);
            divergence += outward * sums.field[3 * (6 + face) + face / 2] / (2 * step);
        }
        assert_near(divergence, 0, 1e-6);
        for (int a = 0; a < 3; a++)
            assert_near(sums.field[36 + a],
                        (sums.potential[6 + 2 * a] - sums.potential[7 + 2 * a]) / (2 * step), 1e-7);
        sums_free(&sums);
        system_free(&system);
    }
}

TEST(the_virial_is_the_strain_derivative_of_the_energy) {
    for (int k = 0; k < COUNT_OF(mixes); k++) {
        System system = mixed_system(walled_system(mixes[k], 3), mixes[k]);
        check_energy_and_virial(&system);
        system_free(&system);
    }
}

/* Closed forms with the face zlo at 1. They are analytic, so a complex step gives the gradient. */
typedef double complex Form(const double complex s[3]);

static double complex wedge(const double complex s[3]) {
    return M_2_PI * catan(s[0] / s[2]);
}

static double complex trough(const double complex s[3]) {
    return M_2_PI * catan(csin(M_PI * s[0] / 3) / csinh(M_PI * s[2] / 3));
}

static double complex octant(const double complex s[3]) {
    return M_2_PI * catan(s[0] * s[1] / (s[2] * csqrt(s[0] * s[0] + s[1] * s[1] + s[2] * s[2])));
}

static void check_form(const char *faces, Form *form) {
    enum { COUNT = 12 };
    System system = probe_system(faces, COUNT);
    system.box.wall_value[4] = 1;
    memset(system.box.origin, 0, sizeof system.box.origin);
    for (int i = 0; i < COUNT; i++)
        for (int a = 0; a < 3; a++)
            system.position[3 * i + a] = (i >> a & 1 ? 1e-6
                                          : i < 8    ? 1
                                                     : 0.1) *
                                         (1 + 0.4 * a + 0.1 * i);
    Sums sums = coarse_sums(&system);
    for (int i = 0; i < COUNT; i++)
        for (int a = 0; a < 3; a++) {
            const double *x = system.position + 3 * i;
            double complex s[3] = {x[0], x[1], x[2]};
            const double to_edge = hypot(x[2], faces[2] == 'V' ? fmin(x[0], x[1]) : x[0]);
            s[a] += 1e-30 * I;
            assert_near(sums.potential[i], creal(form(s)), 1e-10);
            assert_near(sums.field[3 * i + a], -1e30 * cimag(form(s)), 3e-10 / to_edge);
        }
    sums_free(&sums);
    system_free(&system);
}

TEST(edges_and_corners_match_closed_forms) {
    check_form("VoppVo", wedge);
    check_form("VVooVo", trough);
    check_form("VVEEVo", trough);
    check_form("VoVoVo", octant);
}

SUITE(cmocka_unit_test(every_mix_solves_the_boundary_value_problem),
      cmocka_unit_test(the_virial_is_the_strain_derivative_of_the_energy),
      cmocka_unit_test(edges_and_corners_match_closed_forms))
