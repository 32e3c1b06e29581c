/* Short-range terms against a plain sum over all pairs and images. */
#include "support/bounds.h"
#include "support/solve.h"
#include "support/suite.h"

#include <stdlib.h>
#include <string.h>

enum { TYPES = 40, PAIRS = TYPES * TYPES };

typedef struct {
    fep3m_short_range view;
    double cutoff[PAIRS], repulsion[PAIRS], dispersion[PAIRS], decay_length[PAIRS],
        quadrupole[PAIRS], switch_start[PAIRS];
} Table;

/* More kinds than a list's mask has bits. Type 0 has no term. */
static Table *random_table(fep3m_form form, bool shifted) {
    Table *table = calloc(1, sizeof *table);
    uint64_t seed = 3 + form;
    for (int i = 1; i < TYPES; i++)
        for (int j = i; j < TYPES; j++) {
            double *const arrays[] = {table->cutoff,       table->repulsion,  table->dispersion,
                                      table->decay_length, table->quadrupole, table->switch_start};
            const double typical[] = {7, form == FEP3M_FORM_BORN ? 100 : 40, 1, 0.3, 0.5, 4.5};
            for (int k = 0; k < 6; k++)
                arrays[k][i * TYPES + j] = arrays[k][j * TYPES + i] =
                    typical[k] * (0.7 + 0.3 * random_next(&seed));
        }
    table->view = (fep3m_short_range){sizeof table->view,
                                      form,
                                      TYPES,
                                      table->cutoff,
                                      table->repulsion,
                                      table->dispersion,
                                      table->decay_length,
                                      table->quadrupole,
                                      table->switch_start,
                                      shifted};
    return table;
}

static double charmm_switch(const Table *table, int k, double r) {
    const double on = pow(table->switch_start[k], 2), off = pow(table->cutoff[k], 2);
    return r * r < on ? 1 : pow(off - r * r, 2) * (off + 2 * r * r - 3 * on) / pow(off - on, 3);
}

/* Steinbach and Brooks's form of r^-2n. */
static double switched_power(const Table *table, int k, double r, int n) {
    const double on = pow(table->switch_start[k], n), off = pow(table->cutoff[k], n);
    return r < table->switch_start[k] ? pow(r, -2 * n) - 1 / (on * off)
                                      : off / (off - on) * pow(pow(r, -n) - 1 / off, 2);
}

static double plain_energy(const Table *table, int k, double r) {
    const double a = table->repulsion[k], tail = -table->dispersion[k] / pow(r, 6);
    if (table->view.form == FEP3M_FORM_BORN)
        return a * exp(-r / table->decay_length[k]) + tail + table->quadrupole[k] / pow(r, 8);
    return a / pow(r, table->view.form == FEP3M_FORM_9_6 ? 9 : 12) + tail;
}

static double energy_of(const Table *table, int k, double r) {
    if (table->view.form == FEP3M_FORM_12_6_ENERGY_SWITCH)
        return plain_energy(table, k, r) * charmm_switch(table, k, r);
    if (table->view.form == FEP3M_FORM_12_6_FORCE_SWITCH)
        return table->repulsion[k] * switched_power(table, k, r, 6) -
               table->dispersion[k] * switched_power(table, k, r, 3);
    return plain_energy(table, k, r) -
           (table->view.shifted ? plain_energy(table, k, table->cutoff[k]) : 0);
}

/* By finite differences. */
static double force_of(const Table *table, int k, double r) {
    const bool on_force = table->view.form == FEP3M_FORM_12_6_FORCE_SWITCH;
    double (*const energy)(const Table *, int, double) = on_force ? plain_energy : energy_of;
    const double h = 1e-4, near = energy(table, k, r - h) - energy(table, k, r + h);
    const double far = energy(table, k, r - 2 * h) - energy(table, k, r + 2 * h);
    return (8 * near - far) / (12 * h) * (on_force ? charmm_switch(table, k, r) : 1);
}

static int32_t type_of(int64_t atom) {
    return (int32_t)(atom * 7 % TYPES);
}

static void image_gap(const System *system, int i, int j, const int n[3], double gap[3]) {
    const double *length = system->box.length, *tilt = system->box.tilt;
    const double shift[3] = {n[0] * length[0] + n[1] * tilt[0] + n[2] * tilt[1],
                             n[1] * length[1] + n[2] * tilt[2], n[2] * length[2]};
    for (int a = 0; a < 3; a++)
        gap[a] = system->position[3 * i + a] - system->position[3 * j + a] - shift[a];
}

/* The tests weight only pairs whose nearest image is the one given. */
static double weight_of(const System *system, int i, int j) {
    for (const fep3m_pair *pair = system->pairs; pair < system->pairs + system->pair_count; pair++)
        if ((pair->first == i && pair->second == j) || (pair->first == j && pair->second == i))
            return pair->weight;
    return 1;
}

static void add_image(const System *system, const Table *table, int i, int j, const int n[3],
                      Sums *sums) {
    static const int row[] = {0, 1, 2, 0, 0, 1}, column[] = {0, 1, 2, 1, 2, 2};
    const int k = type_of(i) * TYPES + type_of(j);
    const bool given = n[0] == 0 && n[1] == 0 && n[2] == 0;
    double gap[3];
    image_gap(system, i, j, n, gap);
    const double r = sqrt(gap[0] * gap[0] + gap[1] * gap[1] + gap[2] * gap[2]);
    if (r >= table->cutoff[k] || (given && i == j))
        return;
    const double weight = given ? weight_of(system, i, j) : 1;
    const double radial = weight * force_of(table, k, r) / r;
    const double energy = weight * energy_of(table, k, r) / 2;
    sums->potential[i] += energy;
    sums->energy += energy;
    for (int a = 0; a < 3; a++)
        sums->force[3 * i + a] += radial * gap[a];
    for (int c = 0; c < 6; c++) {
        sums->charge_virial[6 * i + c] += radial * gap[row[c]] * gap[column[c]] / 2;
        sums->virial[c] += radial * gap[row[c]] * gap[column[c]] / 2;
    }
}

/* `potential` holds the atoms' energies. */
static Sums direct_sum(const System *system, const Table *table) {
    Sums sums = sums_new(system->count);
    int most[3], n[3];
    for (int d = 0; d < 3; d++)
        most[d] = system->box.boundary[2 * (size_t)d] ? 0 : 2 + (int)(7 / system->box.length[d]);
    for (int i = 0; i < system->count; i++)
        for (int j = 0; j < system->count; j++)
            for (n[0] = -most[0]; n[0] <= most[0]; n[0]++)
                for (n[1] = -most[1]; n[1] <= most[1]; n[1]++)
                    for (n[2] = -most[2]; n[2] <= most[2]; n[2]++)
                        add_image(system, table, i, j, n, &sums);
    return sums;
}

/* A jittered lattice, whose neighbours along x are bonded if the box is long enough. */
static System lattice(int nx, int ny, int nz) {
    const double spacing = 2.4;
    System system = system_new(nx * ny * nz, nx * spacing, ny * spacing, nz * spacing);
    uint64_t seed = 1;
    for (int i = 0; i < system.count; i++) {
        const int cell[3] = {i % nx, i / nx % ny, i / nx / ny};
        for (int a = 0; a < 3; a++)
            system.position[3 * i + a] = spacing * cell[a] + 0.5 * (random_next(&seed) - 0.5);
        if (nx > 2 && cell[0] > 0)
            system.pairs[system.pair_count++] = (fep3m_pair){i, i - 1, i % 3 * 0.3};
    }
    return system;
}

static fep3m_code compute(fep3m *solver, const System *system, Run run, bool same, Sums *sums) {
    int rank, ranks;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    LocalCharges local = local_charges_new(system, rank, ranks, run.partition);
    const fep3m_charges *held = &local.charges;
    int32_t *type = calloc(held->count + held->copy_count + 1, sizeof *type);
    for (int64_t i = 0; i < held->count + held->copy_count; i++)
        type[i] = type_of(local.id[i]);
    Sums own = sums_new((int)held->count + 1);
    const fep3m_atoms atoms = {sizeof atoms,     held->count, held->copy_count,
                               local.position,   type,        local.id,
                               held->pair_count, local.pairs, .same_topology = same};
    *sums = sums_new(system->count);
    const fep3m_results results = {sizeof results,
                                   own.force,
                                   .charge_virial = run.plain ? NULL : own.charge_virial,
                                   .energy = run.plain ? NULL : &sums->energy,
                                   .charge_energy = run.plain ? NULL : own.potential,
                                   .virial = sums->virial,
                                   .time_step = run.time_step};
    const fep3m_code code = fep3m_compute_short_range(solver, &atoms, &results);
    for (int64_t i = 0; i < held->count; i++) {
        sums->potential[local.id[i]] = own.potential[i];
        memcpy(sums->force + 3 * local.id[i], own.force + 3 * i, 3 * sizeof(double));
        memcpy(sums->charge_virial + 6 * local.id[i], own.charge_virial + 6 * i,
               6 * sizeof(double));
    }
    MPI_Allreduce(MPI_IN_PLACE, sums->potential, SUMS_PER_CHARGE * system->count, MPI_DOUBLE,
                  MPI_SUM, MPI_COMM_WORLD);
    free(type);
    sums_free(&own);
    local_charges_free(&local);
    return code;
}

static void compare(fep3m *solver, const System *system, const Sums *exact, Run run, bool same) {
    Sums found;
    if (compute(solver, system, run, same, &found) != FEP3M_OK)
        fail_msg("%s", fep3m_message(solver));
    const int count = system->count;
    assert_at_most(rms_difference(found.force, exact->force, count, 3), run.accuracy);
    check_virial(system, found.virial, exact->virial, run.accuracy, false);
    if (!run.plain) {
        assert_near(found.energy, exact->energy, energy_bound(system, run.accuracy));
        assert_at_most(rms_difference(found.potential, exact->potential, count, 1), run.accuracy);
        assert_at_most(rms_difference(found.charge_virial, exact->charge_virial, count, 6),
                       charge_virial_bound(system, run.accuracy));
    }
    sums_free(&found);
}

static fep3m *solver_with(const System *system, const Table *table, Run run) {
    fep3m *solver = solver_new(system, run);
    assert_int_equal(fep3m_set_short_range(solver, &table->view), FEP3M_OK);
    return solver;
}

static void check_system(const System *system, fep3m_form form, Run run) {
    Table *table = random_table(form, true);
    Sums exact = direct_sum(system, table);
    fep3m *solver = solver_with(system, table, run);
    compare(solver, system, &exact, run, false);
    fep3m_destroy(solver);
    sums_free(&exact);
    free(table);
}

static bool can_run(fep3m_isa isa) {
    fep3m *solver;
    const fep3m_code code = fep3m_create(
        MPI_COMM_SELF, 1, &(fep3m_options){sizeof(fep3m_options), .isa = isa}, &solver);
    fep3m_destroy(solver);
    return code == FEP3M_OK;
}

TEST(each_form_precision_and_instruction_set) {
    System system = lattice(7, 4, 5);
    for (fep3m_form form = 0; form <= FEP3M_FORM_BORN; form++) {
        Table *table = random_table(form, form % 2);
        Sums exact = direct_sum(&system, table);
        for (fep3m_isa isa = FEP3M_ISA_PORTABLE; isa <= FEP3M_ISA_AVX512 && can_run(isa); isa++)
            for (int kind = 0; kind < 3; kind++) {
                const Run run = {kind ? 1e-5 : 1e-9,
                                 {.isa = isa, .precision = kind ? FEP3M_PRECISION_MIXED : 0},
                                 .plain = kind == 2,
                                 .partition = PARTITION_BLOCKS};
                fep3m *solver = solver_with(&system, table, run);
                compare(solver, &system, &exact, run, false);
                assert_int_equal(report_of(solver).short_range_error > 0, kind > 0);
                fep3m_destroy(solver);
            }
        sums_free(&exact);
        free(table);
    }
    system_free(&system);
}

TEST(any_partition_and_threads_in_tilted_and_open_boxes) {
    for (int axes = 0; axes < 8; axes++) {
        System system = lattice(5, 4, 4);
        if (axes == 0)
            memcpy(system.box.tilt, (double[]){4.8, -2.4, 7.2}, sizeof system.box.tilt);
        system_open(&system, axes);
        check_system(&system, FEP3M_FORM_12_6,
                     (Run){1e-9, {.threads = 1 + axes % 3}, .partition = (Partition)(axes % 3)});
        system_free(&system);
    }
}

TEST(boxes_smaller_than_the_cutoff) {
    for (int edge = 1; edge <= 2; edge++) {
        System system = lattice(2, edge, edge);
        check_system(&system, FEP3M_FORM_BORN, (Run){.accuracy = 1e-9});
        system_free(&system);
    }
}

TEST(groups_far_apart_keep_their_digits) {
    System system = lattice(6, 4, 4);
    system_open(&system, 7);
    for (int i = 0; i < system.count / 2; i++)
        for (int a = 0; a < 3; a++)
            system.position[3 * i + a] += 1024 * (a + 1) * (i < 12 ? -256 : 64);
    check_system(&system, FEP3M_FORM_9_6,
                 (Run){1e-5, {.precision = FEP3M_PRECISION_MIXED}, .plain = true});
    system_free(&system);
}

TEST(a_kept_list_misses_no_pair_while_atoms_and_box_move) {
    System system = lattice(5, 4, 3);
    Table *table = random_table(FEP3M_FORM_12_6, false);
    const Run run = {1e-9, .partition = PARTITION_BLOCKS};
    fep3m *solver = solver_with(&system, table, run);
    enum { STEPS = 24 };
    for (int step = 0; step < STEPS; step++) {
        uint64_t seed = 9;
        for (int i = 0; i < 3 * system.count; i++)
            system.position[i] = 0.997 * system.position[i] + 0.03 * (random_next(&seed) - 0.5);
        for (int d = 0; d < 3; d++)
            system.box.length[d] *= 0.997;
        system.box.tilt[0] += 0.02;
        assert_int_equal(fep3m_set_box(solver, &system.box), FEP3M_OK);
        Sums exact = direct_sum(&system, table);
        compare(solver, &system, &exact, run, true);
        sums_free(&exact);
    }
    assert_in_range(report_of(solver).list_builds, 2, STEPS / 3);
    fep3m_destroy(solver);
    free(table);
    system_free(&system);
}

TEST(asking_for_more_changes_no_force) {
    System system = lattice(7, 4, 5);
    for (fep3m_form form = 0; form <= FEP3M_FORM_BORN; form++) {
        Table *table = random_table(form, true);
        Run run = {1e-4, {.precision = FEP3M_PRECISION_MIXED}, .plain = true};
        fep3m *solver = solver_with(&system, table, run);
        Sums few, all;
        assert_int_equal(compute(solver, &system, run, true, &few), FEP3M_OK);
        run.plain = false;
        assert_int_equal(compute(solver, &system, run, true, &all), FEP3M_OK);
        assert_memory_equal(few.force, all.force, sizeof(double) * 3 * system.count);
        sums_free(&few);
        sums_free(&all);
        fep3m_destroy(solver);
        free(table);
    }
    system_free(&system);
}

TEST(tabulated_values) {
    System system = lattice(2, 2, 2);
    Table *table = random_table(FEP3M_FORM_12_6_ENERGY_SWITCH, false);
    fep3m *solver = solver_with(&system, table, (Run){.accuracy = 1e-6});
    double r[99], energy[99], force[99];
    for (int k = 0; k < 99; k++)
        r[k] = 2 + 0.06 * k;
    assert_int_equal(fep3m_tabulate_short_range(solver, 3, 5, 99, r, energy, force), FEP3M_OK);
    for (int k = 0, pair = 3 * TYPES + 5; k < 99; k++) {
        const bool within = r[k] < table->cutoff[pair];
        assert_near(energy[k], within ? energy_of(table, pair, r[k]) : 0, 1e-14);
        assert_near(force[k], within ? force_of(table, pair, r[k]) : 0, 1e-9);
    }
    fep3m_destroy(solver);
    free(table);
    system_free(&system);
}

static void expect_failure(fep3m *solver, const System *system, const char *words) {
    Sums sums;
    assert_int_not_equal(compute(solver, system, (Run){0}, true, &sums), FEP3M_OK);
    if (!strstr(fep3m_message(solver), words))
        fail_msg("wanted \"%s\", got: %s", words, fep3m_message(solver));
    sums_free(&sums);
}

TEST(bad_input_is_named_on_every_rank) {
    System system = lattice(4, 3, 3);
    Table *table = random_table(FEP3M_FORM_BORN, false);
    fep3m *solver = solver_new(&system, (Run){.accuracy = 1e-6});
    expect_failure(solver, &system, "call fep3m_set_short_range first");
    table->decay_length[TYPES + 1] = 0;
    assert_int_equal(fep3m_set_short_range(solver, &table->view), FEP3M_ERROR_ARGUMENT);
    assert_non_null(strstr(fep3m_message(solver), "positive decay length"));
    table->decay_length[TYPES + 1] = 0.3;
    table->cutoff[TYPES + 2] = 1;
    assert_int_equal(fep3m_set_short_range(solver, &table->view), FEP3M_ERROR_ARGUMENT);
    assert_non_null(strstr(fep3m_message(solver), "both orders"));
    table->cutoff[2 * TYPES + 1] = 1;
    table->view.types = 1;
    assert_int_equal(fep3m_set_short_range(solver, &table->view), FEP3M_OK);
    expect_failure(solver, &system, "give one below 1");
    table->view.types = TYPES;
    assert_int_equal(fep3m_set_short_range(solver, &table->view), FEP3M_OK);
    memcpy(system.position + 3 * (size_t)9, system.position + 3, 3 * sizeof(double));
    expect_failure(solver, &system, "is not finite: move apart");
    system.position[4] = NAN;
    expect_failure(solver, &system, "non-finite position");
    fep3m_destroy(solver);
    free(table);
    system_free(&system);
}

SUITE(cmocka_unit_test(each_form_precision_and_instruction_set),
      cmocka_unit_test(any_partition_and_threads_in_tilted_and_open_boxes),
      cmocka_unit_test(boxes_smaller_than_the_cutoff),
      cmocka_unit_test(groups_far_apart_keep_their_digits),
      cmocka_unit_test(a_kept_list_misses_no_pair_while_atoms_and_box_move),
      cmocka_unit_test(asking_for_more_changes_no_force), cmocka_unit_test(tabulated_values),
      cmocka_unit_test(bad_input_is_named_on_every_rank))
