/* Eigenfunctions of the one-dimensional operator on a line of unit elements (docs/method.md,
 * "Bloch waves"). */
#ifndef FEP3M_BLOCH_H
#define FEP3M_BLOCH_H

#include "shared/basis.h"

/* The `order` solutions of K s = lambda M s that gain the phase theta from one element to the next,
 * by rising lambda. In the element centred on x, solution `band` is the sum over a of
 * amplitude[band][a] P_a times cos(theta x + phase) for even a, and -sin(theta x + phase) for odd
 * a, for any phase. The mean of its square, weighted by M, is 1 / 2. */
typedef struct {
    double lambda[MAX_ORDER];
    double amplitude[MAX_ORDER][MAX_NODES];
} Bloch;

/* For theta from 0 to pi. */
void bloch_solve(const Basis *basis, double theta, Bloch *bloch);

#endif
