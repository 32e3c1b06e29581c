/* Walls on several ranks: their totals, changes from step to step, and their errors. */
#include "test_walls.h"

static double saddle(__attribute__((unused)) void *context, __attribute__((unused)) int face,
                     const double x[3]) {
    return x[0] * x[1];
}

static void check_same(Sums sums, Sums expected, double tolerance) {
    assert_at_most(rms_difference(sums.potential, expected.potential, sums.count, SUMS_PER_CHARGE),
                   tolerance);
    assert_near(sums.energy, expected.energy, tolerance);
    for (int k = 0; k < 6; k++) {
        assert_near(sums.virial[k], expected.virial[k], tolerance);
        if (sums.wall_charge[k] != expected.wall_charge[k])
            assert_near(sums.wall_charge[k], expected.wall_charge[k], tolerance);
    }
    sums_free(&sums);
    sums_free(&expected);
}

static const Run fixed = {
    1e-8, {.order = 4, .reach = 1, .mesh = {3, 4, 5}}, .partition = PARTITION_CYCLIC};

/* One solver goes through all the boxes, and a new one on one rank checks each. */
TEST(results_depend_on_neither_the_ranks_nor_the_last_box) {
    static const char *const faces[] = {"ppppVV", "EEppVV", "VEppVE", "ppppVV", "ppppVV"};
    Run alone = fixed;
    alone.alone = true;
    System system = walled_system(faces[0], 3);
    fep3m *solver = solver_new(&system, fixed);
    for (int k = 0; k < COUNT_OF(faces); k++) {
        set_faces(&system, faces[k]);
        set_values(&system);
        system.box.length[2] += 0.01;
        system.box.wall_function[4] = k % 2 ? saddle : NULL;
        assert_int_equal(fep3m_set_box(solver, &system.box), FEP3M_OK);
        check_same(solver_sums(solver, &system, fixed), solve(&system, alone, NULL), 1e-9);
    }
    fep3m_destroy(solver);
    system_free(&system);
}

TEST(every_solver_gives_the_same_on_any_ranks) {
    static const char *const faces[] = {"VEEVpp", "EoppVV"};
    for (int k = 0; k < COUNT_OF(faces); k++) {
        System system = walled_system(faces[k], 5);
        set_values(&system);
        Run run = {1e-5, {.order = 3, .reach = 1, .mesh = {3, 3, 4}}, .plain = true}, alone = run;
        alone.alone = true;
        for (int solver = FEP3M_SOLVER_DIRECT; solver <= FEP3M_SOLVER_AMG; solver++) {
            run.options.solver = (fep3m_solver)solver;
            check_same(solve(&system, run, NULL), solve(&system, alone, NULL), run.accuracy);
        }
        system_free(&system);
    }
}

static double energy_moved(fep3m *solver, System *system, int a, double shift) {
    system->position[a] += shift;
    Sums sums = solver_sums(solver, system, fixed);
    system->position[a] -= shift;
    sums_free(&sums);
    return sums.energy;
}

TEST(forces_are_the_gradient_of_the_energy) {
    const double step = 1e-5;
    System system = walled_system("VVEVVE", 5);
    set_values(&system);
    fep3m *solver = solver_new(&system, fixed);
    Sums sums = solver_sums(solver, &system, fixed);
    for (int a = 0; a < 3; a++) {
        const double rise =
            energy_moved(solver, &system, a, step) - energy_moved(solver, &system, a, -step);
        assert_near(sums.force[a], -rise / (2 * step), 1e-7);
    }
    sums_free(&sums);
    fep3m_destroy(solver);
    system_free(&system);
}

/* Setting the box or computing must fail so on this rank. Frees the system. */
static void check_refused(System *system, fep3m_code expected, const char *words) {
    int rank, ranks;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    LocalCharges local = local_charges_new(system, rank, ranks, PARTITION_LAST_RANK);
    fep3m *solver;
    assert_int_equal(fep3m_create(MPI_COMM_WORLD, 1e-3, NULL, &solver), FEP3M_OK);
    double wall_charge[6];
    const fep3m_results results = {.size = sizeof results, .wall_charge = wall_charge};
    fep3m_code code = fep3m_set_box(solver, &system->box);
    if (code == FEP3M_OK)
        code = fep3m_compute(solver, &local.charges, &results);
    if (code != expected || !strstr(fep3m_message(solver), words))
        fail_msg("expected \"%s\", got code %d: %s", words, code, fep3m_message(solver));
    fep3m_destroy(solver);
    local_charges_free(&local);
    system_free(system);
}

TEST(data_must_obey_gauss_law) {
    System system = walled_system("ppEEEE", 3);
    check_refused(&system, FEP3M_ERROR_ARGUMENT, "Gauss's law");
    static const char *const faces[] = {"ppppEE", "ooppEE", "VoppEE", "VoppEo"};
    for (int k = 0; k < COUNT_OF(faces); k++) {
        system = walled_system(faces[k], 2);
        system.box.wall_value[4] = 1e-3;
        check_refused(&system, FEP3M_ERROR_ARGUMENT, "Gauss's law");
    }
}

TEST(charges_must_lie_inside_the_walls) {
    System system = walled_system("ppppVE", 2);
    put_beside(&system, 1, 5, -1e-6);
    check_refused(&system, FEP3M_ERROR_CHARGES, "beyond the wall zhi");
    for (int face = 4; face < 6; face++) {
        system = walled_system("ppppVE", 2);
        put_beside(&system, 1, face, 0);
        check_refused(&system, FEP3M_ERROR_CHARGES, "on a wall");
    }
}

static double faulty(void *context, __attribute__((unused)) int face, const double x[3]) {
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    const char fault = *(const char *)context;
    return fault == 's' ? (double)(x[0] > 0.2) : fault == 'n' && rank == 0 ? (double)NAN : rank;
}

static void check_function(const char *faces, const char *fault, fep3m_code code,
                           const char *words) {
    System system = probe_system(faces, 1);
    system.box.wall_function[4] = fault ? faulty : saddle;
    system.box.wall_context = (void *)fault;
    check_refused(&system, code, words);
}

TEST(functions_that_cannot_be_used_are_refused) {
    int ranks;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    check_function("ppppVV", "step", FEP3M_ERROR_ACCURACY, "too rough");
    check_function("ppppVV", "nan", FEP3M_ERROR_ARGUMENT, "make it finite");
    if (ranks > 1)
        check_function("ppppVV", "rank", FEP3M_ERROR_ARGUMENT, "ranks disagree");
    check_function("ooppEo", NULL, FEP3M_ERROR_UNSUPPORTED, "open axis");
    check_function("VVppVV", NULL, FEP3M_ERROR_UNSUPPORTED, "wall_charge");
    System system = probe_system("ppppVV", 1);
    system.box.wall_function[4] = saddle;
    system.box.tilt[0] = 0.5;
    check_refused(&system, FEP3M_ERROR_UNSUPPORTED, "tilted");
}

SUITE(cmocka_unit_test(results_depend_on_neither_the_ranks_nor_the_last_box),
      cmocka_unit_test(every_solver_gives_the_same_on_any_ranks),
      cmocka_unit_test(forces_are_the_gradient_of_the_energy),
      cmocka_unit_test(data_must_obey_gauss_law),
      cmocka_unit_test(charges_must_lie_inside_the_walls),
      cmocka_unit_test(functions_that_cannot_be_used_are_refused))
