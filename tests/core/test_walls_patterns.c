/* Data that vary over a face. */
#include "test_walls.h"

/* A harmonic function: its value, then its gradient. */
typedef void Exact(const double x[3], double h[4]);

/* A point charge just outside the box, and a saddle. */
static void outside_charge(const double x[3], double h[4]) {
    const double gap[3] = {x[0] - 3, x[1] - 1, x[2] + 1};
    const double r = sqrt(gap[0] * gap[0] + gap[1] * gap[1] + gap[2] * gap[2]);
    h[0] = 1 / r + 0.1 * x[0] * x[1] * x[2];
    for (int a = 0; a < 3; a++)
        h[1 + a] = -gap[a] / (r * r * r) + 0.1 * x[(a + 1) % 3] * x[(a + 2) % 3];
}

/* Periodic in x and y, and decaying along z. */
static void oblique_wave(const double x[3], double h[4]) {
    const double kx = 2 * M_PI / 3, ky = 2 * M_PI / 4, k = hypot(kx, ky);
    const double phase = kx * x[0] + ky * x[1] + 0.3, size = exp(-k * (x[2] - 0.5));
    h[0] = size * sin(phase);
    h[1] = kx * size * cos(phase);
    h[2] = ky * size * cos(phase);
    h[3] = -k * h[0];
}

typedef struct {
    const char *faces;
    Exact *exact;
} Problem;

static double data_of(void *context, int face, const double x[3]) {
    const Problem *problem = context;
    double h[4];
    problem->exact(x, h);
    return problem->faces[face] == 'V' ? h[0] : (face % 2 ? -1 : 1) * h[1 + face / 2];
}

static void set_functions(System *system, fep3m_wall_function *function, void *context) {
    system->box.wall_context = context;
    for (int face = 0; face < 6; face++)
        system->box.wall_function[face] = is_wall_face(system, face) ? function : NULL;
}

/* Probe i is next to the low face, next to the high face or inside, by the digits of i in base 3.
 */
TEST(a_harmonic_function_is_recovered_from_its_data) {
    static Problem problems[] = {{"VVVVVV", outside_charge}, {"VEEVEE", outside_charge},
                                 {"EEEEEE", outside_charge}, {"ppppVV", oblique_wave},
                                 {"ppVEVE", oblique_wave},   {"ppppVo", oblique_wave},
                                 {"ppppEo", oblique_wave}};
    for (Problem *problem = problems; problem < problems + COUNT_OF(problems); problem++) {
        System system = probe_system(problem->faces, 27);
        for (int i = 0; i < 27; i++)
            for (int a = 0, digits = i; a < 3; a++, digits /= 3)
                if (digits % 3 < 2)
                    put_beside(&system, i, 2 * a + digits % 3, i % 2 ? 1e-4 : 1e-2);
        set_functions(&system, data_of, problem);
        Sums sums = coarse_sums(&system);
        double h[4], shift = 0;
        for (int i = 0; i < 27; i++) {
            problem->exact(system.position + 3 * i, h);
            if (i == 0 && strcmp(problem->faces, "EEEEEE") == 0)
                shift = sums.potential[0] - h[0];
            assert_near(sums.potential[i] - shift, h[0], 1e-10);
            for (int a = 0; a < 3; a++)
                assert_near(sums.field[3 * i + a], -h[1 + a], 2e-9);
        }
        sums_free(&sums);
        system_free(&system);
    }
}

static double one(__attribute__((unused)) void *context, __attribute__((unused)) int face,
                  __attribute__((unused)) const double x[3]) {
    return 1;
}

/* The potential of a patch of a grounded plane is its solid angle over 2 pi. */
TEST(a_function_ends_with_the_box_along_open_axes) {
    System system = probe_system("ooooVo", 4);
    set_functions(&system, one, NULL);
    put_beside(&system, 0, 0, -0.5);
    put_beside(&system, 1, 4, 1e-3);
    Sums sums = coarse_sums(&system);
    for (int i = 0; i < system.count; i++) {
        const double *x = system.position + 3 * i, *origin = system.box.origin,
                     z = x[2] - origin[2];
        double angle = 0;
        for (int corner = 0; corner < 4; corner++) {
            const double u = origin[0] + (corner & 1) * 3 - x[0],
                         v = origin[1] + (corner >> 1) * 4 - x[1];
            angle += (corner % 3 ? -1 : 1) * atan(u * v / (z * sqrt(u * u + v * v + z * z)));
        }
        assert_near(sums.potential[i], angle / (2 * M_PI), 1e-10);
    }
    sums_free(&sums);
    system_free(&system);
}

/* Data that stay with the faces as these stretch, and as x slides by `shear` times y or z. */
typedef struct {
    fep3m_box box;
    double shear[3];
} Sheared;

static double sheared_wall_data(const fep3m_box *box, const double shear[3], int face,
                                const double x[3]) {
    double phase = face;
    for (int a = 0; a < 3; a++) {
        const double s = x[a] - box->origin[a];
        phase += (a ? a : 2 * M_PI) * s / box->length[a] - 2 * M_PI * shear[a] * s / box->length[0];
    }
    return sin(phase);
}

static double stretching(void *context, int face, const double x[3]) {
    return sheared_wall_data(context, (double[3]){0}, face, x);
}

static double sliding(void *context, int face, const double x[3]) {
    const Sheared *sheared = context;
    return sheared_wall_data(&sheared->box, sheared->shear, face, x);
}

TEST(the_virial_keeps_the_data_on_the_faces) {
    static const char *const faces[] = {"VEVVEE", "ppEVVo", "ooppVV"};
    for (int k = 0; k < COUNT_OF(faces); k++) {
        System system = walled_system(faces[k], 2);
        set_values(&system);
        set_functions(&system, stretching, &system.box);
        check_energy_and_virial(&system);
        system_free(&system);
    }
}

static double slid_energy(const System *system, int across, double shear) {
    Sheared sheared = {.box = system->box};
    sheared.shear[across] = shear;
    System probe = probe_system("ppVEVV", 1);
    set_functions(&probe, sliding, &sheared);
    memcpy(probe.position, system->position, 3 * sizeof(double));
    probe.position[0] += shear * (probe.position[across] - probe.box.origin[across]);
    Sums sums = coarse_sums(&probe);
    const double energy = system->charge[0] * sums.potential[0];
    sums_free(&sums);
    system_free(&probe);
    return energy;
}

TEST(shear_slides_the_data_along_the_walls) {
    const double step = 1e-5;
    System system = walled_system("ppVEVV", 1);
    set_functions(&system, stretching, &system.box);
    Sums sums = data_sums(&system);
    for (int across = 1; across < 3; across++) {
        const double rise =
            slid_energy(&system, across, step) - slid_energy(&system, across, -step);
        assert_near(sums.virial[2 + across], -rise / (2 * step), 1e-8);
    }
    sums_free(&sums);
    system_free(&system);
}

/* Under the shear xy, the wave's rate of decay k changes by -kx ky / k. */
TEST(shear_between_periodic_axes_turns_the_wave) {
    static Problem problem = {"ppppVo", oblique_wave};
    System system = walled_system(problem.faces, 1);
    put_beside(&system, 0, 4, 0.4);
    set_functions(&system, data_of, &problem);
    Sums sums = data_sums(&system);
    const double kx = 2 * M_PI / 3, ky = 2 * M_PI / 4;
    assert_near(sums.virial[3], -0.4 * kx * ky / hypot(kx, ky) * sums.energy, 1e-10);
    sums_free(&sums);
    system_free(&system);
}

SUITE(cmocka_unit_test(a_harmonic_function_is_recovered_from_its_data),
      cmocka_unit_test(a_function_ends_with_the_box_along_open_axes),
      cmocka_unit_test(the_virial_keeps_the_data_on_the_faces),
      cmocka_unit_test(shear_slides_the_data_along_the_walls),
      cmocka_unit_test(shear_between_periodic_axes_turns_the_wave))
