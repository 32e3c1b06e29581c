/* A converged Ewald sum, good to about 1e-12, that shares no code with the library. */
#ifndef TEST_EWALD_H
#define TEST_EWALD_H

#include "system.h"

/* For a periodic box, tilted or not, with a tin-foil boundary, a neutralising background and the
 * system's pair weights. */
Sums ewald(const System *system);

/* The same for the kernel erf(g r) / r, or for 1 / r if g is 0. */
Sums ewald_split(const System *system, double g);

#endif
