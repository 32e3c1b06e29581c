/* Cells that are tilted in their two periodic axes, with the third open or walled. */
#include "support/open_sums.h"
#include "test_tilted.h"

/* The tilt is a third of a period, so three cells side by side make an upright one. A `length`
 * along x of three times the others or more has the cell turned. */
static System open_slab(int count, int open, double net, double length) {
    System system = system_random(count, length, 8, 10, open);
    system_open(&system, 1 << open);
    for (int i = 0; i < count; i++)
        system.charge[i] += net / count;
    return tilted(system, (open == 2) / 3.0, (open == 1) / 3.0, (open == 0) / 3.0);
}

static System upright_cell(const System *slab, int open) {
    const int tilt = 2 - open, a = row_of[3 + tilt], b = column_of[3 + tilt];
    System cell = system_new(3 * slab->count, 0, 0, 0);
    cell.box = slab->box;
    cell.box.tilt[tilt] = 0;
    cell.box.length[b] *= 3;
    for (int i = 0; i < cell.count; i++) {
        const int copy = i / slab->count, original = i % slab->count;
        memcpy(cell.position + 3 * i, slab->position + 3 * original, 3 * sizeof(double));
        cell.position[3 * i + a] += copy * slab->box.tilt[tilt];
        cell.position[3 * i + b] += copy * slab->box.length[b];
        cell.charge[i] = slab->charge[original];
    }
    return cell;
}

static void check_charges(const System *system, const Sums *exact, Run run) {
    Sums found = solve(system, run, NULL);
    const double force = rms_difference(found.force, exact->force, system->count, 3);
    const double potential = rms_difference(found.potential, exact->potential, system->count, 1);
    sums_free(&found);
    assert_at_most(force, run.accuracy);
    /* An error in force becomes one in potential over a length that follows the spacing. */
    assert_at_most(potential, 2 * cbrt(system->box.length[0] / 9) * run.accuracy);
}

TEST(charged_slabs_open_along_any_axis) {
    for (int open = 0; open < 3; open++) {
        System slab = open_slab(40, open, 12, open == 1 ? 36 : 9), cell = upright_cell(&slab, open);
        Sums exact = open_sums(&cell);
        check_charges(&slab, &exact, (Run){.accuracy = open ? 1e-6 : 1e-4});
        check_charges(&slab, &exact,
                      (Run){2e-4, .options = {.order = 4, .reach = 2, .mesh = {5, 4, 6}}});
        check_charges(&slab, &exact,
                      (Run){2e-3, .options = {.order = 3, .solver = FEP3M_SOLVER_MULTIGRID}});
        sums_free(&exact);
        system_free(&cell);
        system_free(&slab);
    }
}

/* An open axis cannot be sheared along itself, so only an open z has all six strains. */
TEST(forces_and_virial_of_open_slabs_are_gradients) {
    for (int open = 0; open < 3; open++) {
        System slab = open_slab(30, open, 6, 9);
        check_gradients(&slab, (Run){1e-7, .options = {.order = 6, .reach = 2, .mesh = {2, 2, 3}}},
                        open == 2 ? 6 : 3);
        system_free(&slab);
    }
}

/* With an open face the images make an open slab; between two walls they repeat after four boxes.
 */
static System with_images(const System *slab) {
    const fep3m_boundary *faces = slab->box.boundary + 4;
    const bool open = faces[0] == FEP3M_OPEN || faces[1] == FEP3M_OPEN;
    const int side = faces[0] == FEP3M_OPEN, copies = open ? 2 : 4;
    System images = system_new(copies * slab->count, 0, 0, 0);
    images.box = slab->box;
    images.box.length[2] *= copies;
    images.box.boundary[4] = images.box.boundary[5] = open ? FEP3M_OPEN : FEP3M_PERIODIC;
    memcpy(images.position, slab->position, sizeof(double) * 3 * slab->count);
    memcpy(images.charge, slab->charge, sizeof(double) * slab->count);
    for (int i = slab->count; i < images.count; i++) {
        const bool second = i >= 2 * slab->count;
        const int wall = side || second, from = i - (second ? 2 : 1) * slab->count;
        memcpy(images.position + 3 * i, images.position + 3 * from, 3 * sizeof(double));
        images.position[3 * i + 2] = 2 * wall * slab->box.length[2] - images.position[3 * from + 2];
        images.charge[i] = (faces[wall] == FEP3M_WALL_FIELD ? 1 : -1) * images.charge[from];
    }
    return images;
}

TEST(walls_act_as_mirrors) {
    static const fep3m_boundary faces[][2] = {{FEP3M_WALL_POTENTIAL, FEP3M_WALL_POTENTIAL},
                                              {FEP3M_WALL_FIELD, FEP3M_WALL_FIELD},
                                              {FEP3M_WALL_FIELD, FEP3M_WALL_POTENTIAL},
                                              {FEP3M_WALL_POTENTIAL, FEP3M_OPEN},
                                              {FEP3M_OPEN, FEP3M_WALL_FIELD}};
    for (int k = 0; k < COUNT_OF(faces); k++) {
        System slab = open_slab(16, 2, k == 1 ? 0 : 3, k == 2 ? 27 : 9);
        memcpy(slab.box.boundary + 4, faces[k], sizeof faces[k]);
        System images = with_images(&slab), cell = upright_cell(&images, 2);
        Sums exact = images.box.boundary[4] == FEP3M_OPEN ? open_sums(&cell) : ewald(&images);
        check_charges(&slab, &exact, (Run){.accuracy = 1e-5});
        check_charges(&slab, &exact,
                      (Run){1e-3, .options = {.order = 3,
                                              .reach = 2,
                                              .mesh = {4, 3, 5},
                                              .solver = FEP3M_SOLVER_MULTIGRID}});
        check_gradients(&slab, (Run){1e-7, .options = {.order = 4, .reach = 2, .mesh = {2, 2, 3}}},
                        k < 3 ? 4 : 0);
        sums_free(&exact);
        system_free(&cell);
        system_free(&images);
        system_free(&slab);
    }
}

SUITE(cmocka_unit_test(charged_slabs_open_along_any_axis),
      cmocka_unit_test(forces_and_virial_of_open_slabs_are_gradients),
      cmocka_unit_test(walls_act_as_mirrors))
