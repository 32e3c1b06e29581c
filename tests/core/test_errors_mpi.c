/* Bad input on any one rank gives every rank the same code and a message that names the cause. */
#include "support/solve.h"
#include "support/suite.h"

#include <string.h>

static bool is_last_rank(void) {
    int rank, ranks;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    return rank == ranks - 1;
}

static void expect(fep3m_code found, const fep3m *solver, fep3m_code code, const char *words) {
    if (found != code || !strstr(fep3m_message(solver), words))
        fail_msg("wanted code %d with \"%s\", got %d: %s", code, words, found,
                 fep3m_message(solver));
}

static void expect_creation(double accuracy, fep3m_options options, fep3m_code code,
                            const char *words) {
    fep3m *solver;
    options.size = options.size ? options.size : sizeof options;
    const fep3m_code found = fep3m_create(MPI_COMM_WORLD, accuracy, &options, &solver);
    expect(found, solver, code, words);
    expect(fep3m_set_box(solver, NULL), solver, code, words);
    fep3m_destroy(solver);
}

TEST(options_out_of_range) {
    const fep3m_code code = FEP3M_ERROR_ARGUMENT;
    expect_creation(0, (fep3m_options){0}, code, "accuracy 0");
    expect_creation(NAN, (fep3m_options){0}, code, "accuracy nan");
    expect_creation(1e-4, (fep3m_options){.order = 9}, code, "order 9");
    expect_creation(1e-4, (fep3m_options){.reach = is_last_rank() ? -1 : 0}, code, "reach");
    expect_creation(1e-4, (fep3m_options){.mesh = {4, 0, 4}}, code, "mesh 4 0 4");
    expect_creation(1e-4, (fep3m_options){.wide = 5}, code, "wide screen order 5");
    expect_creation(1e-4, (fep3m_options){.wide = 2, .order = 6}, code, "order 4, not 6");
    expect_creation(1e-4, (fep3m_options){.size = 3}, code, "size is 3");
    expect_creation(1e-4, (fep3m_options){.overlap = 0.3}, code, "overlap 0.3");
    expect_creation(1e-4, (fep3m_options){.overlap = NAN}, code, "overlap nan");
    expect_creation(1e-4, (fep3m_options){.precision = 3}, code, "precision 3");
    expect_creation(1e-4, (fep3m_options){.split_g = -1}, code, "split_g -1");
    expect_creation(1e-4, (fep3m_options){.wide = 2, .overlap = 0.1}, FEP3M_ERROR_UNSUPPORTED,
                    "needs compact screens");
}

TEST(structs_of_a_later_release) {
    struct {
        fep3m_options known;
        double later;
    } options = {.known.size = sizeof options};
    fep3m *solver;
    assert_int_equal(fep3m_create(MPI_COMM_WORLD, 1e-4, &options.known, &solver), FEP3M_OK);
    fep3m_destroy(solver);
    options.later = 1;
    const fep3m_code code = fep3m_create(MPI_COMM_WORLD, 1e-4, &options.known, &solver);
    expect(code, solver, FEP3M_ERROR_UNSUPPORTED, "later release");
    fep3m_destroy(solver);
}

static void expect_box(fep3m_box box, fep3m_code code, const char *words) {
    fep3m *solver;
    fep3m_create(MPI_COMM_WORLD, 1e-4, NULL, &solver);
    box.size = sizeof box;
    expect(fep3m_set_box(solver, &box), solver, code, words);
    const fep3m_charges none = {.size = sizeof none};
    expect(fep3m_tune(solver, &none), solver, FEP3M_ERROR_ARGUMENT, "no box");
    fep3m_destroy(solver);
}

TEST(bad_boxes) {
    const fep3m_code code = FEP3M_ERROR_ARGUMENT;
    expect_box((fep3m_box){.length = {1, -2, 1}}, code, "length -2 along y");
    expect_box((fep3m_box){.length = {1, 1, 1}, .origin[2] = INFINITY}, code, "origin inf");
    expect_box((fep3m_box){.length = {1, 1, 1}, .boundary[1] = FEP3M_OPEN}, code,
               "x axis is periodic at one end");
    expect_box((fep3m_box){.length = {1, 1, 1}, .wall_value[2] = 3}, code, "face ylo");
    expect_box(
        (fep3m_box){.length = {1, 1, 1}, .tilt[0] = 0.2, .boundary = {FEP3M_OPEN, FEP3M_OPEN}},
        FEP3M_ERROR_UNSUPPORTED, "tilt xy");
    int ranks;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    if (ranks > 1)
        expect_box((fep3m_box){.length = {1, 1, 1 + is_last_rank()}}, code, "ranks disagree");
}

/* The solver must work again afterwards, unless its options are at fault. */
static void expect_computation(System system, Run run, fep3m_code code, const char *words) {
    int rank, ranks;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    LocalCharges local = local_charges_new(&system, rank, ranks, PARTITION_CYCLIC);
    fep3m *solver = solver_new(&system, run);
    double energy;
    const fep3m_results results = {sizeof results, .energy = &energy};
    expect(fep3m_compute(solver, &local.charges, &results), solver, code, words);
    if (code == FEP3M_ERROR_CHARGES) {
        System sound = system_random(20, 9, 9, 9, 2);
        Sums sums = solver_sums(solver, &sound, run);
        assert_true(isfinite(sums.energy) && sums.energy != 0);
        sums_free(&sums);
        system_free(&sound);
    }
    fep3m_destroy(solver);
    local_charges_free(&local);
    system_free(&system);
}

static System with_position(int index, double value) {
    System system = system_random(20, 9, 9, 9, 1);
    system.position[index] = value;
    return system;
}

TEST(bad_charges) {
    const Run run = {.accuracy = 1e-3, .plain = true};
    const fep3m_code code = FEP3M_ERROR_CHARGES;
    expect_computation(with_position(22, NAN), run, code, "charge 7 is at");
    expect_computation(with_position(22, -INFINITY), run, code, "non-finite");
    expect_computation(with_position(22, 1e300), run, code, "too far outside");
    System system = with_position(0, 0);
    system.charge[5] = INFINITY;
    expect_computation(system, run, code, "charge 5 has the non-finite value inf");
    for (int laps = 0; laps < 2; laps++) {
        system = with_position(0, 0);
        for (int a = 0; a < 3; a++)
            system.position[33 + a] = system.position[a] + 9 * laps;
        system.pairs[system.pair_count++] = (fep3m_pair){0, 11, laps ? 1 : 0.5};
        expect_computation(system, run, code, "charges 0 and 11 are on one point");
    }
}

TEST(bad_pairs) {
    System system = with_position(0, 0);
    system.pairs[system.pair_count++] = (fep3m_pair){3, 3, 0};
    expect_computation(system, (Run){.accuracy = 1e-3}, FEP3M_ERROR_ARGUMENT,
                       "two different entries");
}

TEST(meshes_too_big_for_memory) {
    for (int count = 3000; count <= 1000000; count *= 18)
        expect_computation(with_position(0, 0), (Run){1e-4, .options.mesh = {count, count, count}},
                           FEP3M_ERROR_MEMORY, "GB of memory");
}

TEST(an_accuracy_out_of_reach) {
    expect_computation(with_position(0, 0), (Run){.accuracy = 1e-30}, FEP3M_ERROR_ACCURACY,
                       "out of reach");
}

TEST(no_charges_give_zeros) {
    for (int count = 0; count <= 6; count += 6) {
        System system = system_new(count, 5, 5, 5);
        fep3m_report report;
        Sums sums = solve(&system, (Run){.accuracy = 1e-5}, &report);
        assert_true(sums.energy == 0 && sums.virial[0] == 0 && report.tunings == 0);
        for (int i = 0; i < SUMS_PER_CHARGE * count; i++)
            assert_true(sums.potential[i] == 0);
        sums_free(&sums);
        system_free(&system);
    }
}

SUITE(cmocka_unit_test(options_out_of_range), cmocka_unit_test(structs_of_a_later_release),
      cmocka_unit_test(bad_boxes), cmocka_unit_test(bad_charges), cmocka_unit_test(bad_pairs),
      cmocka_unit_test(meshes_too_big_for_memory), cmocka_unit_test(an_accuracy_out_of_reach),
      cmocka_unit_test(no_charges_give_zeros))
