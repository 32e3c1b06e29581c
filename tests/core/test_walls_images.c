/* Charges between walls with zero data, against sums over their mirror images. */
#include "support/bounds.h"
#include "support/ewald.h"
#include "support/open_sums.h"
#include "test_walls.h"

/* The system, followed by its reflection in a plane across axis `a`. Frees the original. */
static System reflect(System system, int a, double plane, fep3m_boundary kind) {
    System both = system_new(2 * system.count, 0, 0, 0);
    both.box = system.box;
    for (int i = 0; i < both.count; i++) {
        const int from = i % system.count;
        memcpy(both.position + 3 * i, system.position + 3 * from, 3 * sizeof(double));
        both.charge[i] = system.charge[from];
        if (i != from) {
            both.position[3 * i + a] = 2 * plane - both.position[3 * i + a];
            both.charge[i] *= kind == FEP3M_WALL_POTENTIAL ? -1 : 1;
        }
    }
    memcpy(both.pairs, system.pairs, system.pair_count * sizeof *system.pairs);
    both.pair_count = system.pair_count;
    system_free(&system);
    return both;
}

static System add_mirror_images(System system, int a) {
    const fep3m_boundary low = system.box.boundary[2 * a], high = system.box.boundary[2 * a + 1];
    const double origin = system.box.origin[a], length = system.box.length[a];
    const bool low_wall = is_wall_face(&system, 2 * a),
               high_wall = is_wall_face(&system, 2 * a + 1);
    if (low_wall)
        system = reflect(system, a, origin, low);
    if (high_wall && high != low)
        system = reflect(system, a, origin + length, high);
    if (low_wall && high_wall)
        system.box.length[a] *= low == high ? 2 : 4;
    if (low_wall || high_wall)
        system.box.boundary[2 * a] = system.box.boundary[2 * a + 1] =
            low_wall && high_wall ? FEP3M_PERIODIC : FEP3M_OPEN;
    return system;
}

/* Two charges are next to a face, an edge or a corner, and two others form a close pair, which is
 * excluded where the reference sum allows that. */
static System near_wall_system(const char *faces) {
    System system = walled_system(faces, 6);
    for (int face = 0; face < 6; face++)
        put_beside(&system, face % 2, face, 0.02 + 0.01 * face);
    for (int a = 0; a < 3; a++)
        system.position[3 * 3 + a] = system.position[3 * 2 + a] + 0.2;
    if (!strchr(faces, 'o'))
        system.pairs[system.pair_count++] = (fep3m_pair){2, 3, 0};
    system.charge[4] += strchr(faces, 'V') ? 0.5 : 0;
    return system;
}

static void check_images(const char *faces, Run run) {
    System system = near_wall_system(faces), images = near_wall_system(faces);
    for (int a = 0; a < 3; a++)
        images = add_mirror_images(images, a);
    const bool open = strchr(faces, 'o');
    Sums sums = solve(&system, run, NULL), exact = open ? open_sums(&images) : ewald(&images);
    const double force = rms_difference(sums.force, exact.force, system.count, 3);
    const double potential = rms_difference(sums.potential, exact.potential, system.count, 1);
    if (!(force <= run.accuracy && potential <= 2 * run.accuracy))
        fail_msg("%s: force error %g, potential error %g", faces, force, potential);
    for (int a = 0; a < 3 && !open; a++) {
        double virial = 0;
        for (int i = 0; i < system.count; i++)
            virial += exact.charge_virial[6 * i + a];
        assert_near(sums.virial[a], virial, virial_bound(&system, run.accuracy));
    }
    sums_free(&sums);
    sums_free(&exact);
    system_free(&system);
    system_free(&images);
}

TEST(closed_boxes_match_their_images) {
    static const char *const faces[] = {"ppppVV", "ppEEpp", "VEpppp", "VVppEV",
                                        "VVVVVV", "EEEEEE", "VVEEEV"};
    for (int k = 0; k < COUNT_OF(faces); k++)
        check_images(faces[k], (Run){.accuracy = 1e-5});
}

TEST(open_boxes_match_their_images) {
    static const char *const faces[] = {"ppppVo", "oEpppp", "ooooVV", "ooVEpp", "VooEVo", "EEoVoo"};
    for (int k = 0; k < COUNT_OF(faces); k++)
        check_images(faces[k], (Run){.accuracy = 1e-5});
}

TEST(the_finest_accuracy_holds_at_walls) {
    check_images("VVEEVV", (Run){.accuracy = 1e-8});
}

TEST(every_solver_and_screen_sees_the_images) {
    static const fep3m_options options[] = {
        {.solver = FEP3M_SOLVER_MULTIGRID}, {.solver = FEP3M_SOLVER_AMG}, {.wide = 3}};
    for (int k = 0; k < COUNT_OF(options); k++) {
        check_images("ppEEVE", (Run){.accuracy = 1e-3, .options = options[k]});
        if (!options[k].wide)
            check_images("ppooVo", (Run){.accuracy = 1e-3, .options = options[k]});
    }
}

/* The energy after sliding the layers of a walled axis along x. */
static double slid_energy(int across, double shear) {
    System images = near_wall_system("ppEEVV");
    for (int i = 0; i < images.count; i++)
        images.position[3 * i] += shear * images.position[3 * i + across];
    const int count = images.count;
    images = add_mirror_images(add_mirror_images(images, 1), 2);
    Sums sums = ewald(&images);
    double energy = 0;
    for (int i = 0; i < count; i++)
        energy += 0.5 * images.charge[i] * sums.potential[i];
    sums_free(&sums);
    system_free(&images);
    return energy;
}

TEST(shear_along_a_wall_is_the_derivative_of_the_energy) {
    const double step = 1e-5;
    System system = near_wall_system("ppEEVV");
    Sums sums = solve(&system, (Run){.accuracy = 1e-6}, NULL);
    for (int across = 1; across < 3; across++)
        assert_near(sums.virial[2 + across],
                    (slid_energy(across, -step) - slid_energy(across, step)) / (2 * step),
                    virial_bound(&system, 1e-6));
    assert_near(sums.virial[5], 0, 0);
    sums_free(&sums);
    system_free(&system);
}

SUITE(cmocka_unit_test(closed_boxes_match_their_images),
      cmocka_unit_test(open_boxes_match_their_images),
      cmocka_unit_test(the_finest_accuracy_holds_at_walls),
      cmocka_unit_test(every_solver_and_screen_sees_the_images),
      cmocka_unit_test(shear_along_a_wall_is_the_derivative_of_the_energy))
