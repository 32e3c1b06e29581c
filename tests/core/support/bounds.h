/* The errors in energy and virial that an RMS force error of `accuracy` allows. docs/accuracy.md
 * derives them, and tests/lammps/support/bounds.py has the same for LAMMPS. */
#ifndef TEST_BOUNDS_H
#define TEST_BOUNDS_H

#include "system.h"

double energy_bound(const System *system, double accuracy);

/* For one component of the total. */
double virial_bound(const System *system, double accuracy);

/* For the RMS over charges of the length of their six components. */
double charge_virial_bound(const System *system, double accuracy);

/* Holds each component to its bound. For the kernel 1 / r the trace is the energy, and
 * `trace_is_energy` holds it to the energy's. */
void check_virial(const System *system, const double found[6], const double exact[6],
                  double accuracy, bool trace_is_energy);

/* Forces, energy and virial, for the kernel 1 / r. */
void check_sums(const System *system, const Sums *found, const Sums *exact, double accuracy);

#endif
