/* The direct solver's own steps, which the pipeline takes where they can apply the tables too.
 * They work in place, in either precision. `self` comes from poisson_direct, with `stepwise` set.
 */
#ifndef FEP3M_DIRECT_H
#define FEP3M_DIRECT_H

#include "shared/band.h"
#include "shared/response.h"
#include "solve/direct/transform.h"

Transform *direct_transform(void *self);

/* Makes room for so many terms. Fails on this rank alone. */
bool direct_reserve(void *self, int terms);

/* Writes (response - terms) load to `result`, which may be the load or null; all are in waves.
 * Returns this rank's part of load . result. */
double direct_apply(void *self, Response response, const Term *terms, int count, const Layers *load,
                    const Layers *result);

#endif
