/* What the tests of tilted cells share. */
#ifndef TEST_TILTED_H
#define TEST_TILTED_H

#include "support/bounds.h"
#include "support/ewald.h"
#include "support/solve.h"
#include "support/suite.h"

#include <string.h>

/* The axes of xx, yy, zz, xy, xz and yz. */
static const int row_of[6] = {0, 1, 2, 0, 0, 1}, column_of[6] = {0, 1, 2, 1, 2, 2};

/* Tilts are in periods. The charges stay, since the upright box is a cell of the new lattice too.
 */
static inline System tilted(System system, double xy, double xz, double yz) {
    system.box.tilt[0] = xy * system.box.length[0];
    system.box.tilt[1] = xz * system.box.length[0];
    system.box.tilt[2] = yz * system.box.length[1];
    return system;
}

/* x_a += strain x_b for a <= b, for the box too. */
static inline void deform(System *system, int a, int b, double strain) {
    for (int i = 0; i < system->count; i++)
        system->position[3 * i + a] += strain * system->position[3 * i + b];
    double *length = system->box.length, *tilt = system->box.tilt;
    double *const edge[3][3] = {
        {length, tilt, tilt + 1}, {NULL, length + 1, tilt + 2}, {NULL, NULL, length + 2}};
    for (int i = b; i < 3; i++)
        *edge[a][i] += strain * *edge[b][i];
}

static inline fep3m_charges charges_of(const System *system) {
    return (fep3m_charges){sizeof(fep3m_charges), system->count, .position = system->position,
                           .charge = system->charge};
}

static inline double energy_of(fep3m *solver, const System *system) {
    assert_int_equal(fep3m_set_box(solver, &system->box), FEP3M_OK);
    const fep3m_charges charges = charges_of(system);
    double energy;
    const fep3m_results results = {sizeof results, .energy = &energy};
    const fep3m_code code = fep3m_compute(solver, &charges, &results);
    skip_if_hypre_is_missing(fep3m_message(solver));
    assert_int_equal(code, FEP3M_OK);
    return energy;
}

/* Forces are the slope of the discrete energy however coarse the mesh; the net force that is
 * removed drops out of the difference between the equal charges 0 and 2. The first `components` of
 * the virial are checked too. A mesh does not follow a strain along an open axis, so with one
 * they are the slope only to the error of the mesh. */
static inline void check_gradients(System *system, Run run, int components) {
    fep3m *solver = solver_new(system, run);
    Sums sums = solver_sums(solver, system, run);
    const double step = 1e-5, moves[3] = {step, -2 * step, step};
    double energy[3];
    for (int a = 0; a < 3; a++) {
        for (int k = 0; k < 3; k++) {
            system->position[a] += moves[k];
            system->position[6 + a] -= moves[k];
            energy[k] = energy_of(solver, system);
        }
        assert_near(sums.force[a] - sums.force[6 + a], (energy[1] - energy[0]) / (2 * step), 1e-7);
    }
    double tolerance = 1e-7;
    for (int face = 0; face < 6; face++)
        if (system->box.boundary[face] == FEP3M_OPEN)
            tolerance = virial_bound(system, report_of(solver).error);
    for (int c = 0; c < components; c++) {
        for (int k = 0; k < 3; k++) {
            deform(system, row_of[c], column_of[c], c < 3 ? expm1(moves[k]) : moves[k]);
            energy[k] = energy_of(solver, system);
        }
        assert_near(sums.virial[c], (energy[1] - energy[0]) / (2 * step), tolerance);
    }
    assert_int_equal(report_of(solver).tunings, 1);
    fep3m_destroy(solver);
    sums_free(&sums);
}

#endif
