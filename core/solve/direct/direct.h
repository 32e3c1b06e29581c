/* The direct solver's own steps, which the pipeline takes where they can apply the tables too.
 * They work in place, in either precision. `self` comes from poisson_direct, with `stepwise` set.
 */
#ifndef FEP3M_DIRECT_H
#define FEP3M_DIRECT_H

#include "shared/response.h"
#include "shared/stencil.h"
#include "transform/transform.h"

Transform *direct_transform(void *self);

/* Makes room for so many terms. Fails on this rank alone. */
bool direct_reserve(void *self, int terms);

/* A response less the terms of its table. */
typedef struct {
    Response response;
    int count;
    const SeparableTerm *terms;
    /* Optional, with the potential: the same terms, with all their stencils strained. */
    const SeparableTerm *strained;
} Operator;

/* Applies it to `load`; both that and `result`, which may be the same, are in waves. Adds this
 * rank's part of its form, and given the strained terms, of the other three forms. */
void direct_apply(void *self, const Operator *applied, const Layers *load, const Layers *result,
                  double form[FORMS]);

#endif
