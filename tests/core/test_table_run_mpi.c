/* The `tables` option. Only rank 0 is given a path that exists, since only it may read. */
#include "support/solve.h"
#include "test_table.h"

static const char *on_rank_0(const char *path) {
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank == 0 ? path : "no such file";
}

static void assert_same_run(fep3m_options options, double tilt, const char *path,
                            double tolerance) {
    System system = system_random(60, 4, 5, 4.5, 3);
    system.box.tilt[0] = tilt;
    const int *mesh = options.mesh;
    const fep3m_options from_file = {.mesh = {mesh[0], mesh[1], mesh[2]},
                                     .tables = on_rank_0(path)};
    fep3m_report report;
    Sums computed = solve(&system, (Run){1e-3, .options = options}, NULL);
    Sums loaded = solve(&system, (Run){1e-3, .options = from_file}, &report);
    assert_true(report.order == options.order && report.reach == options.reach);
    assert_int_equal(report.wide, options.wide);
    assert_at_most(
        rms_difference(loaded.potential, computed.potential, system.count, SUMS_PER_CHARGE),
        tolerance);
    sums_free(&computed);
    sums_free(&loaded);
    system_free(&system);
}

TEST(a_run_with_a_file_equals_one_without) {
    const fep3m_options cases[] = {{.order = 5, .reach = 2},
                                   {.order = 4, .reach = 1, .wide = 2, .mesh = {4, 5, 4}},
                                   {.order = 3, .reach = 2, .mesh = {4, 5, 4}}};
    const double tilts[] = {0, 0, 1.1};
    const Scratch scratch = scratch_new();
    for (int i = 0; i < COUNT_OF(cases); i++) {
        const HeatKernel heat = computed_table(cases[i].order, cases[i].reach, cases[i].wide);
        save_table(scratch.path, &heat);
        assert_same_run(cases[i], tilts[i], scratch.path, 0);
    }
    scratch_remove(&scratch);
}

/* Another machine may have rounded its numbers otherwise. */
TEST(a_file_of_version_1_still_runs) {
    assert_same_run((fep3m_options){.order = 3, .reach = 2, .wide = 1, .mesh = {4, 5, 4}}, 0,
                    VERSION_1_FILE, 1e-9);
}

/* A null `cause` expects success. */
static void assert_creation(fep3m_options options, const char *path, const char *cause) {
    fep3m *solver;
    options.size = sizeof options;
    options.tables = on_rank_0(path);
    assert_int_equal(fep3m_create(MPI_COMM_WORLD, 1e-3, &options, &solver),
                     cause ? FEP3M_ERROR_FILE : FEP3M_OK);
    if (cause)
        assert_contains(fep3m_message(solver), cause);
    fep3m_destroy(solver);
}

TEST(options_must_match_the_file) {
    const char *wide = VERSION_1_FILE;
    assert_creation((fep3m_options){.order = 3, .reach = 2, .wide = 1}, wide, NULL);
    assert_creation((fep3m_options){.wide = 1}, wide, NULL);
    assert_creation((fep3m_options){.order = 4}, wide, "order 3, which does not match order 4");
    assert_creation((fep3m_options){.reach = 3}, wide, "reach 2, which does not match reach 3");
    assert_creation((fep3m_options){.wide = 2}, wide, "does not match wide screen order 2");

    const Scratch scratch = scratch_new();
    const HeatKernel compact = computed_table(3, 2, 0);
    save_table(scratch.path, &compact);
    assert_creation((fep3m_options){.wide = 1}, scratch.path, "is for compact screens");
    scratch_remove(&scratch);
}

TEST(a_bad_file_fails_on_every_rank) {
    const Scratch scratch = scratch_new();
    assert_creation((fep3m_options){0}, scratch.path, "No such file");
    HeatKernel heat = computed_table(4, 2, 0);
    heat.wave[0].lambda[0] *= 2;
    save_table(scratch.path, &heat);
    assert_creation((fep3m_options){0}, scratch.path, "invalid");
    assert_int_equal(truncate(scratch.path, 1000), 0);
    assert_creation((fep3m_options){0}, scratch.path, "truncated");
    scratch_remove(&scratch);
}

SUITE(cmocka_unit_test(a_run_with_a_file_equals_one_without),
      cmocka_unit_test(a_file_of_version_1_still_runs),
      cmocka_unit_test(options_must_match_the_file),
      cmocka_unit_test(a_bad_file_fails_on_every_rank))
