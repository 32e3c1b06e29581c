/* Axes that are long enough for FFTW, against the same charges on a mesh that is not. */
#include "support/bounds.h"
#include "support/solve.h"
#include "support/suite.h"

static void check_against_coarser(const System *system, int axis) {
    Run run = {1e-9, .options = {.order = 6, .reach = 3, .mesh = {1, 1, 1}}, .plain = true};
    run.options.mesh[axis] = 75;
    Sums coarse = solve(system, run, NULL);
    for (int d = 0; d < 3; d++)
        run.options.mesh[d] *= 3;
    for (int single = 0; single < 2; single++) {
        run.accuracy = single ? 1e-4 : 1e-7;
        run.options.order = single ? 4 : 6;
        run.options.reach = single ? 2 : 3;
        run.options.precision = single ? FEP3M_PRECISION_MIXED : FEP3M_PRECISION_DOUBLE;
        Sums fine = solve(system, run, NULL);
        assert_at_most(rms_difference(fine.force, coarse.force, system->count, 3), run.accuracy);
        assert_near(fine.energy, coarse.energy, energy_bound(system, run.accuracy));
        sums_free(&fine);
    }
    sums_free(&coarse);
}

SLOW_TEST(each_kind_of_end) {
    static const fep3m_boundary ends[][2] = {{FEP3M_PERIODIC, FEP3M_PERIODIC},
                                             {FEP3M_OPEN, FEP3M_OPEN},
                                             {FEP3M_WALL_POTENTIAL, FEP3M_WALL_POTENTIAL},
                                             {FEP3M_WALL_POTENTIAL, FEP3M_WALL_FIELD},
                                             {FEP3M_OPEN, FEP3M_WALL_FIELD}};
    for (int kind = 0; kind < COUNT_OF(ends); kind++) {
        const int axis = kind % 3;
        System system = system_random(100, axis == 0 ? 750 : 10, axis == 1 ? 750 : 10,
                                      axis == 2 ? 750 : 10, kind);
        for (int side = 0; side < 2; side++)
            system.box.boundary[2 * axis + side] = ends[kind][side];
        check_against_coarser(&system, axis);
        system_free(&system);
    }
}

TEST(a_tilted_cell) {
    System system = system_random(100, 10, 10, 750, 7);
    system.box.tilt[0] = 2;
    check_against_coarser(&system, 2);
    system_free(&system);
}

SUITE(cmocka_unit_test(each_kind_of_end), cmocka_unit_test(a_tilted_cell))
