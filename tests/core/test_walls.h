/* What the tests of walls share. */
#ifndef TEST_WALLS_H
#define TEST_WALLS_H

#include "support/solve.h"
#include "support/suite.h"

#include <string.h>

/* One letter per face: p periodic, o open, V potential wall, E field wall. */
static inline void set_faces(System *system, const char *faces) {
    static const char letters[] = "poVE";
    for (int face = 0; face < 6; face++)
        system->box.boundary[face] = (fep3m_boundary)(strchr(letters, faces[face]) - letters);
}

static inline bool is_wall_face(const System *system, int face) {
    return system->box.boundary[face] >= FEP3M_WALL_POTENTIAL;
}

/* Unit charges of both signs, at least a tenth of the box from each face. */
static inline System walled_system(const char *faces, int count) {
    System system = system_random(count, 3, 4, 5, 7);
    set_faces(&system, faces);
    for (int a = 0; a < 3; a++) {
        system.box.origin[a] = a - 1.5;
        for (int i = 0; i < count; i++)
            system.position[3 * i + a] = system.box.origin[a] + 0.1 * system.box.length[a] +
                                         0.8 * system.position[3 * i + a];
    }
    return system;
}

/* The same with no charge, so that only the walls' data act. */
static inline System probe_system(const char *faces, int count) {
    System system = walled_system(faces, count);
    memset(system.charge, 0, count * sizeof *system.charge);
    return system;
}

/* Puts a charge at this distance inside a face. */
static inline void put_beside(System *system, int i, int face, double distance) {
    const int a = face / 2;
    system->position[3 * i + a] =
        system->box.origin[a] + (face % 2 ? system->box.length[a] - distance : distance);
}

/* A different value on each wall. */
static inline void set_values(System *system) {
    static const double value[6] = {0.7, -0.4, 1.1, 0.3, -0.9, 0.5};
    for (int face = 0; face < 6; face++)
        system->box.wall_value[face] = is_wall_face(system, face) ? value[face] : 0;
}

/* Sums on one rank, without the walls' charges, which not every box has. */
static inline Sums sums_on(const System *system, fep3m_options mesh) {
    fep3m *solver = solver_new(system, (Run){1e-8, mesh, .alone = true});
    LocalCharges local = local_charges_new(system, 0, 1, PARTITION_CYCLIC);
    Sums sums = sums_new(system->count);
    const fep3m_results results = {.size = sizeof results,
                                   .potential = sums.potential,
                                   .field = sums.field,
                                   .charge_virial = sums.charge_virial,
                                   .energy = &sums.energy,
                                   .virial = sums.virial};
    if (fep3m_compute(solver, &local.charges, &results) != FEP3M_OK)
        fail_msg("%s", fep3m_message(solver));
    local_charges_free(&local);
    fep3m_destroy(solver);
    return sums;
}

static inline Sums coarse_sums(const System *system) {
    return sums_on(system, (fep3m_options){.order = 3, .reach = 1, .mesh = {2, 2, 2}});
}

/* What the walls' data add to the sums. The mesh's errors cancel. */
static inline Sums data_sums(const System *system) {
    System bare = *system;
    memset(bare.box.wall_value, 0, sizeof bare.box.wall_value);
    memset((void *)bare.box.wall_function, 0, sizeof bare.box.wall_function);
    Sums sums = coarse_sums(system), without = coarse_sums(&bare);
    for (int i = 0; i < SUMS_PER_CHARGE * system->count; i++)
        sums.potential[i] -= without.potential[i];
    sums.energy -= without.energy;
    for (int k = 0; k < 6; k++)
        sums.virial[k] -= without.virial[k];
    sums_free(&without);
    return sums;
}

/* The energy in the walls' data when the box and the charges are stretched along one axis. */
static inline double stretched_energy(const System *system, int a, double strain) {
    System probes = system_new(system->count, 0, 0, 0);
    probes.box = system->box;
    probes.box.length[a] *= 1 + strain;
    probes.box.wall_context = &probes.box;
    for (int i = 0; i < 3 * system->count; i++)
        probes.position[i] = system->position[i] +
                             (i % 3 == a) * strain * (system->position[i] - system->box.origin[a]);
    Sums sums = coarse_sums(&probes);
    double energy = 0;
    for (int i = 0; i < system->count; i++)
        energy += system->charge[i] * sums.potential[i];
    sums_free(&sums);
    system_free(&probes);
    return energy;
}

/* A wall_function of the system takes the box as its context. */
static inline void check_energy_and_virial(const System *system) {
    const double step = 1e-4;
    Sums sums = data_sums(system);
    assert_near(sums.energy, stretched_energy(system, 0, 0), 1e-11);
    for (int a = 0; a < 3; a++) {
        const double rise = stretched_energy(system, a, step) - stretched_energy(system, a, -step);
        assert_near(sums.virial[a], -rise / (2 * step), 1e-7);
    }
    for (int k = 0; k < 6; k++) {
        double total = 0;
        for (int i = 0; i < system->count; i++)
            total += sums.charge_virial[6 * i + k];
        assert_near(total, sums.virial[k], 1e-11);
    }
    sums_free(&sums);
}

#endif
