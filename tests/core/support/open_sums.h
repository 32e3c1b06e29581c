/* Converged sums for boxes with open axes, which share no code with the library. */
#ifndef TEST_OPEN_SUMS_H
#define TEST_OPEN_SUMS_H

#include "system.h"

/* Potentials, fields, forces and the energy of a cluster, a wire or a slab, along any axes of an
 * orthogonal box. A wire's own images count as 1 / |r + n L| - 1 / |n L|, and a slab follows the
 * two-dimensional Ewald sum. */
Sums open_sums(const System *system);

#endif
