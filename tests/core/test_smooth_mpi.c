/* Energy, forces and virial are continuous in the positions and the box, and the discretisation
 * stays. The meshes are coarse, so that a jump of the size of their error would stand out. */
#include "api/handle.h"
#include "test_walls.h"

static const double displacement = 1e-12, rounding = 1e-9;

static Run coarse_run(fep3m_options options) {
    options.order = 4;
    options.reach = options.split_g > 0 && !options.solver ? 0 : 1;
    for (int d = 0; d < 3; d++)
        options.mesh[d] = 4;
    return (Run){1, .options = options};
}

static System molecules(const char *faces, double tilt) {
    System system = walled_system(faces, 24);
    system.box.tilt[0] = tilt;
    system.pairs[system.pair_count++] = (fep3m_pair){0, 1, 0.5};
    return system;
}

static Sums sums_now(fep3m *solver, const System *system) {
    assert_int_equal(fep3m_set_box(solver, &system->box), FEP3M_OK);
    return solver_sums(solver, system, (Run){0});
}

/* Frees both. */
static double largest_change(Sums before, Sums after) {
    double change = fabs(after.energy - before.energy);
    for (int k = 0; k < 6; k++)
        change = fmax(change, fabs(after.virial[k] - before.virial[k]));
    for (int i = 0; i < SUMS_PER_CHARGE * before.count; i++)
        change = fmax(change, fabs(after.potential[i] - before.potential[i]));
    sums_free(&before);
    sums_free(&after);
    return change;
}

/* Puts charge 0 at these element coordinates. Charge 2 goes the other way along periodic axes, and
 * so keeps the centroid, and with it the mesh, in place. Along an open axis the mesh follows a
 * little, and is caught up with. */
static void put_in_mesh(fep3m *solver, System *system, const double along[3]) {
    for (int round = 0; round < (system->box.boundary[4] == FEP3M_OPEN ? 10 : 1); round++) {
        Sums sums = sums_now(solver, system);
        sums_free(&sums);
        const Frame *frame = &solver->tuning.plan->frame;
        double place[3];
        frame_from_elements(frame, along, place);
        for (int a = 0; a < 3; a++) {
            const double move = frame->origin[a] + frame->unit * place[a] - system->position[a];
            system->position[a] += move;
            system->position[6 + a] -= frame->period[a] > 0 ? move : 0;
        }
    }
}

static Sums sums_displaced(fep3m *solver, System *system, double step) {
    for (int a = 0; a < 3; a++)
        system->position[a] += step * (1 + a);
    return sums_now(solver, system);
}

/* Across a face, an edge and a corner, and the borders of the overlap around them. */
static double largest_jump(System system, fep3m_options options) {
    fep3m *solver = solver_new(&system, coarse_run(options));
    uint64_t seed = 5;
    double jump = 0;
    for (int place = 0; place < 6; place++) {
        const double border = place < 3 ? 0 : (place % 2 ? 1 : -1) * report_of(solver).overlap;
        double along[3];
        for (int d = 0; d < 3; d++)
            along[d] = 2 + (2 - d <= place % 3 ? border : 0.2 + 0.6 * random_next(&seed));
        put_in_mesh(solver, &system, along);
        const Sums before = sums_displaced(solver, &system, -displacement);
        jump =
            fmax(jump, largest_change(before, sums_displaced(solver, &system, 2 * displacement)));
    }
    assert_int_equal(report_of(solver).tunings, 1);
    fep3m_destroy(solver);
    system_free(&system);
    return jump;
}

TEST(faces_edges_and_corners_leave_no_jump) {
    static const char *const boxes[] = {"pppppp", "ppppoo", "ppppVE"};
    for (int k = 0; k < COUNT_OF(boxes); k++)
        for (int split = 0; split < 2; split++)
            assert_at_most(largest_jump(molecules(boxes[k], 0), (fep3m_options){.split_g = split}),
                           rounding);
    assert_at_most(largest_jump(molecules("pppppp", 0.7), (fep3m_options){0}), rounding);
    assert_at_most(largest_jump(molecules("pppppp", 0), (fep3m_options){.overlap = 0.2}), rounding);
}

SLOW_TEST(iterative_solvers_leave_no_jump) {
    for (fep3m_solver solver = FEP3M_SOLVER_MULTIGRID; solver <= FEP3M_SOLVER_AMG; solver++)
        assert_at_most(largest_jump(molecules("pppppp", 0), (fep3m_options){.solver = solver}),
                       rounding);
}

TEST(sharp_faces_do_leave_one) {
    const fep3m_options sharp = {.overlap = FEP3M_NO_OVERLAP};
    assert_true(largest_jump(molecules("pppppp", 0), sharp) > 1e5 * rounding);
}

/* One charge moves alone, so the removal of the net force is part of the test. */
TEST(the_force_in_the_overlap_is_the_gradient) {
    static const char *const boxes[] = {"pppppp", "ppppoo", "ppppVV"};
    const double step = 1e-6;
    for (int k = 0; k < 2 * COUNT_OF(boxes); k++) {
        System system = molecules(boxes[k / 2], 0);
        fep3m *solver = solver_new(&system, coarse_run((fep3m_options){.split_g = k % 2}));
        put_in_mesh(solver, &system, (double[]){2.02, 1.99, 2.03});
        Sums here = sums_now(solver, &system), back = sums_displaced(solver, &system, -step);
        Sums forth = sums_displaced(solver, &system, 2 * step);
        assert_near(here.force[0] + 2 * here.force[1] + 3 * here.force[2],
                    (back.energy - forth.energy) / (2 * step), 1e-7);
        sums_free(&here);
        sums_free(&back);
        sums_free(&forth);
        fep3m_destroy(solver);
        system_free(&system);
    }
}

TEST(zero_tilt_leaves_no_jump) {
    for (int k = 0; k < 8; k++) {
        System system = molecules(k == 3 ? "ppppoo" : "pppppp", 0);
        const fep3m_solver kind = k == 7 ? FEP3M_SOLVER_MULTIGRID : FEP3M_SOLVER_AUTO;
        fep3m *solver = solver_new(
            &system, coarse_run((fep3m_options){.split_g = k >= 4 && k < 7, .solver = kind}));
        for (int side = -1; side < 2; side += 2) {
            system.box.tilt[k % 4 % 3] = 0;
            const Sums untilted = sums_now(solver, &system);
            system.box.tilt[k % 4 % 3] = side * displacement;
            assert_at_most(largest_change(untilted, sums_now(solver, &system)), rounding);
        }
        assert_int_equal(report_of(solver).tunings, 1);
        fep3m_destroy(solver);
        system_free(&system);
    }
}

/* As in a script that sets each strained state up afresh. */
TEST(strained_copies_of_a_crystal_get_one_discretisation) {
    static const double sites[2][4] = {{0, 0, 0, 1}, {0.5, 0.5, 0.5, -1}};
    for (int cells = 2; cells <= 5; cells++) {
        Sums sums[2];
        for (int side = 0; side < 2; side++) {
            System system = system_crystal(sites, 2, cells);
            const double stretch = 1 + (side ? displacement : -displacement);
            system.box.length[0] *= stretch;
            for (int i = 0; i < system.count; i++)
                system.position[3 * i] = system.position[3 * i] * stretch + (stretch - 1) / 100;
            sums[side] = solve(&system, (Run){.accuracy = 1e-3}, NULL);
            system_free(&system);
        }
        assert_at_most(largest_change(sums[0], sums[1]), rounding);
    }
}

TEST(only_time_steps_are_in_single_precision) {
    System system = system_water(216, 1);
    for (int k = 0; k < 6; k++) {
        const Run run = {1e-4, {.precision = k / 2}, .time_step = k % 2};
        fep3m_report report;
        Sums sums = solve(&system, run, &report);
        assert_int_equal(report.single_precision,
                         k / 2 == FEP3M_PRECISION_AUTO ? k % 2 : k / 2 == FEP3M_PRECISION_MIXED);
        sums_free(&sums);
    }
    system_free(&system);
}

/* Larger charges need new parameters. With the old ones the energy would just have scaled. */
TEST(the_report_has_the_jump_of_a_new_tuning) {
    System system = system_random(60, 8, 8, 8, 3);
    const Run run = {.accuracy = 1e-3, .plain = true};
    fep3m *solver = solver_new(&system, run);
    Sums first = solver_sums(solver, &system, run);
    for (int i = 0; i < system.count; i++)
        system.charge[i] *= 3;
    Sums second = solver_sums(solver, &system, run);
    const fep3m_report report = report_of(solver);
    assert_int_equal(report.tunings, 2);
    assert_true(fabs(report.energy_shift) > 1e3 * rounding);
    assert_near(second.energy - report.energy_shift, 9 * first.energy, rounding);
    sums_free(&first);
    sums_free(&second);
    fep3m_destroy(solver);
    system_free(&system);
}

SUITE(cmocka_unit_test(faces_edges_and_corners_leave_no_jump),
      cmocka_unit_test(iterative_solvers_leave_no_jump), cmocka_unit_test(sharp_faces_do_leave_one),
      cmocka_unit_test(the_force_in_the_overlap_is_the_gradient),
      cmocka_unit_test(zero_tilt_leaves_no_jump),
      cmocka_unit_test(strained_copies_of_a_crystal_get_one_discretisation),
      cmocka_unit_test(only_time_steps_are_in_single_precision),
      cmocka_unit_test(the_report_has_the_jump_of_a_new_tuning))
