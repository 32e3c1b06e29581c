/* In a tilted cell too, any number of ranks gives what one gives, to rounding. */
#include "test_tilted.h"

static void check_against_one_rank(const System *system, const int mesh[3], fep3m_solver solver) {
    Run run = {
        1e-6,
        .options = {.order = 3, .reach = 2, .mesh = {mesh[0], mesh[1], mesh[2]}, .solver = solver}};
    Sums shared = solve(system, run, NULL);
    run.alone = true;
    Sums alone = solve(system, run, NULL);
    assert_at_most(
        rms_difference(shared.potential, alone.potential, system->count, SUMS_PER_CHARGE),
        solver == FEP3M_SOLVER_DIRECT ? 1e-10 : 1e-4);
    assert_true(alone.energy != 0);
    sums_free(&shared);
    sums_free(&alone);
}

/* The smaller meshes leave ranks idle, or without a wave of their own. */
TEST(periodic_cells) {
    static const int meshes[][3] = {{7, 6, 9}, {1, 1, 1}, {1, 2, 3}, {6, 1, 1}};
    for (int k = 0; k < COUNT_OF(meshes); k++) {
        const int *mesh = meshes[k];
        System system = tilted(system_random(60, mesh[0], mesh[1], mesh[2], k), 0.3 / mesh[0],
                               -0.4 / mesh[0], 0.2);
        check_against_one_rank(&system, mesh, FEP3M_SOLVER_DIRECT);
        if (k < 2)
            check_against_one_rank(&system, mesh, FEP3M_SOLVER_MULTIGRID);
        system_free(&system);
    }
}

TEST(open_and_walled_slabs) {
    System system = tilted(system_random(60, 5, 6, 7, 1), 0.4, 0, 0);
    system_open(&system, 4);
    check_against_one_rank(&system, (int[]){5, 6, 7}, FEP3M_SOLVER_DIRECT);
    system.box.boundary[4] = FEP3M_WALL_POTENTIAL;
    system.box.boundary[5] = FEP3M_WALL_FIELD;
    check_against_one_rank(&system, (int[]){5, 6, 7}, FEP3M_SOLVER_DIRECT);
    system_free(&system);
}

SUITE(cmocka_unit_test(periodic_cells), cmocka_unit_test(open_and_walled_slabs))
