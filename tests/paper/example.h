/* The paper's example calculation. */
#ifndef PAPER_EXAMPLE_H
#define PAPER_EXAMPLE_H

#include "../core/support/system.h"

enum { EXAMPLE_MESH = 15, EXAMPLE_REACH = 3 };

/* Unit charges in the unit cube: half in [0, 1/2]^3, of which 55% are positive, and half in
 * [1/2, 1]^3, of which 55% are negative. `count` is even. */
System example_system(int count, uint64_t seed);

/* The potentials of the first `targets` charges of a neutral system in the unit cube, to 1e-10. Its
 * cost grows only as the targets times the charges. */
void example_ewald(const System *system, int targets, double *potential);

typedef struct {
    double rms;                         /* RMS error over RMS potential */
    double relative_rms, relative_most; /* of each error over its own potential, as in the paper */
} Errors;

Errors example_errors(const double *potential, const double *exact, int targets);

#endif
