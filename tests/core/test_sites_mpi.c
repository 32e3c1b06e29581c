/* Potentials on fixed sites, and their matrix, against Ewald's and direct sums. */
#include "support/ewald.h"
#include "support/open_sums.h"
#include "support/solve.h"
#include "support/suite.h"

#include <stdlib.h>
#include <string.h>

enum { BOTH = FEP3M_SOURCE | FEP3M_TARGET };

/* This rank's run of a system's charges. */
typedef struct {
    fep3m *solver;
    const System *system;
    const uint8_t *role;
    int first, count;
} Setting;

static Setting setting_new(const System *system, const uint8_t *role, double accuracy) {
    int rank, ranks;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const int destinations = ranks > 2 ? ranks - 1 : ranks; /* one holds nothing */
    const int first = system->count * (rank < destinations ? rank : destinations) / destinations;
    const int end = system->count * (rank < destinations ? rank + 1 : destinations) / destinations;
    const Setting setting = {solver_new(system, (Run){.accuracy = accuracy}), system, role, first,
                             end - first};
    const fep3m_sites sites = {sizeof sites, setting.count, system->position + 3 * (size_t)first,
                               .role = role ? role + first : NULL, .accuracy = accuracy};
    if (fep3m_set_sites(setting.solver, &sites) != FEP3M_OK)
        fail_msg("%s", fep3m_message(setting.solver));
    return setting;
}

static bool has_role(const Setting *setting, int i, int role) {
    return !setting->role || setting->role[i] & role;
}

static double *potentials(const Setting *setting, const double *charge, bool with_walls) {
    double *all = calloc(setting->system->count, sizeof *all);
    if (fep3m_compute_potentials(setting->solver, charge + setting->first, with_walls,
                                 all + setting->first) != FEP3M_OK)
        fail_msg("%s", fep3m_message(setting->solver));
    MPI_Allreduce(MPI_IN_PLACE, all, setting->system->count, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    return all;
}

/* With a row and a column for every charge of the system. */
static double *whole_matrix(const Setting *setting) {
    const size_t count = setting->system->count;
    double *rows = calloc(count * count, sizeof *rows), *all = calloc(count * count, sizeof *all);
    if (fep3m_compute_matrix(setting->solver, rows) != FEP3M_OK)
        fail_msg("%s", fep3m_message(setting->solver));
    const double *next = rows;
    for (int i = setting->first; i < setting->first + setting->count; i++)
        for (int j = 0; j < (int)count; j++)
            if (has_role(setting, i, FEP3M_TARGET) && has_role(setting, j, FEP3M_SOURCE))
                all[i * count + j] = *next++;
    MPI_Allreduce(MPI_IN_PLACE, all, (int)(count * count), MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    free(rows);
    return all;
}

static double dot(const double *a, const double *b, int count) {
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

/* `exact` is for the system's charges, of which only sources are not zero. */
static void check_against(const System *system, const uint8_t *role, const double *exact) {
    const double accuracy = 1e-6;
    const int count = system->count;
    const Setting setting = setting_new(system, role, accuracy);
    double *found = potentials(&setting, system->charge, false), *matrix = whole_matrix(&setting);
    double squares = 0;
    for (int i = 0; i < count; i++) {
        const double expected = has_role(&setting, i, FEP3M_TARGET) ? exact[i] : 0;
        squares += pow(found[i] - expected, 2);
        assert_near(dot(matrix + (size_t)i * count, system->charge, count), expected, accuracy);
        for (int j = 0; j < i && !role; j++)
            assert_near(matrix[i * count + j], matrix[j * count + i], 1e-12);
    }
    assert_at_most(sqrt(squares / count), accuracy);
    free(found);
    free(matrix);
    fep3m_destroy(setting.solver);
}

TEST(periodic_and_tilted_with_a_net_charge) {
    for (int tilted = 0; tilted < 2; tilted++) {
        System system = system_random(91, 11, 13, 17, 1);
        memcpy(system.box.tilt, (double[]){5.5 * tilted, -2 * tilted, 3 * tilted},
               3 * sizeof(double));
        Sums exact = ewald(&system);
        check_against(&system, NULL, exact.potential);
        sums_free(&exact);
        system_free(&system);
    }
}

TEST(slab_wire_and_cluster) {
    for (int axes = 4; axes < 8; axes += 1 + (axes == 4)) {
        System system = system_random(60, 11, 13, 17, 2);
        system_open(&system, axes);
        Sums exact = open_sums(&system);
        check_against(&system, NULL, exact.potential);
        sums_free(&exact);
        system_free(&system);
    }
}

TEST(chosen_targets_and_sources_of_which_two_coincide) {
    System system = system_random(80, 12, 12, 12, 3);
    uint8_t role[80];
    for (int i = 0; i < system.count; i++) {
        role[i] = i % 4;
        system.charge[i] *= (role[i] & FEP3M_SOURCE) != 0;
    }
    system.charge[1] += system.charge[5];
    system.charge[5] = 0;
    Sums exact = ewald(&system);
    system.charge[5] = system.charge[1] /= 2;
    memcpy(system.position + 15, system.position + 3, 3 * sizeof(double));
    check_against(&system, role, exact.potential);
    sums_free(&exact);
    system_free(&system);
}

/* The walls' tests hold fep3m_compute to sums over images. */
TEST(walls_with_and_without_their_own_potential) {
    for (int kind = 0; kind < 2; kind++) {
        System system = system_random(50, 10, 11, 14, 4);
        system.box.boundary[4] = FEP3M_WALL_POTENTIAL;
        system.box.boundary[5] = kind ? FEP3M_OPEN : FEP3M_WALL_FIELD;
        Sums grounded = solve(&system, (Run){.accuracy = 1e-9}, NULL);
        system.box.wall_value[4] = 0.7;
        check_against(&system, NULL, grounded.potential);
        const Setting setting = setting_new(&system, NULL, 1e-6);
        double *found = potentials(&setting, system.charge, true);
        for (int i = 0; i < system.count; i++)
            assert_near(found[i], grounded.potential[i] + 0.7, 1e-5);
        free(found);
        fep3m_destroy(setting.solver);
        sums_free(&grounded);
        system_free(&system);
    }
}

TEST(the_map_is_linear_symmetric_and_repeats_itself) {
    enum { COUNT = 150 };
    System system = system_random(COUNT, 14, 15, 22, 5);
    system_open(&system, 4);
    const Setting setting = setting_new(&system, NULL, 1e-3);
    double a[COUNT], b[COUNT], mixed[COUNT];
    uint64_t seed = 6;
    for (int i = 0; i < COUNT; i++) {
        a[i] = i % 3 ? 0 : random_next(&seed);
        b[i] = 1e3 * (random_next(&seed) - 0.5);
        mixed[i] = 2 * a[i] - 1e-3 * b[i];
    }
    double *of_a = potentials(&setting, a, false), *of_b = potentials(&setting, b, false);
    double *of_mixed = potentials(&setting, mixed, false), *again = potentials(&setting, a, false);
    assert_memory_equal(of_a, again, sizeof a);
    assert_near(dot(a, of_b, COUNT), dot(b, of_a, COUNT), 1e-9);
    for (int i = 0; i < COUNT; i++)
        assert_near(of_mixed[i], 2 * of_a[i] - 1e-3 * of_b[i], 1e-12);
    free(of_a);
    free(of_b);
    free(of_mixed);
    free(again);
    fep3m_destroy(setting.solver);
    system_free(&system);
}

static void expect(fep3m_code code, const fep3m *solver, const char *words) {
    if (code == FEP3M_OK || !strstr(fep3m_message(solver), words))
        fail_msg("wanted \"%s\", got: %s", words, fep3m_message(solver));
}

TEST(bad_input_is_named_on_every_rank) {
    System system = system_random(12, 9, 9, 9, 7);
    double room[12 * 12];
    fep3m *solver = solver_new(&system, (Run){.accuracy = 1e-4});
    expect(fep3m_compute_matrix(solver, room), solver, "call fep3m_set_sites first");
    expect(fep3m_set_sites(solver, &(fep3m_sites){sizeof(fep3m_sites), 1, system.position,
                                                  .role = &(uint8_t){BOTH + 1}, .accuracy = 1}),
           solver, "has the role 4");
    fep3m_destroy(solver);

    memcpy(system.position + 3, system.position, 3 * sizeof(double));
    Setting setting = setting_new(&system, NULL, 1e-4);
    expect(fep3m_compute_matrix(setting.solver, room), setting.solver, "is on a source");
    expect(fep3m_compute_potentials(setting.solver, system.charge + setting.first, 0, room),
           setting.solver, "are on one point");
    system.charge[0] = NAN;
    expect(fep3m_compute_potentials(setting.solver, system.charge + setting.first, 0, room),
           setting.solver, "non-finite charge");
    fep3m_destroy(setting.solver);
    system_free(&system);
}

SUITE(cmocka_unit_test(periodic_and_tilted_with_a_net_charge),
      cmocka_unit_test(slab_wire_and_cluster),
      cmocka_unit_test(chosen_targets_and_sources_of_which_two_coincide),
      cmocka_unit_test(walls_with_and_without_their_own_potential),
      cmocka_unit_test(the_map_is_linear_symmetric_and_repeats_itself),
      cmocka_unit_test(bad_input_is_named_on_every_rank))
