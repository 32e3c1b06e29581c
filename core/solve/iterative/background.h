/* The charge that offsets a net load when no Dirichlet wall takes it up. It is uniform, padding
 * included, except in a slab, where it sits on the last nodes of the padding. Potentials are
 * measured from their mean over the same distribution, which keeps the solve symmetric. */
#ifndef FEP3M_BACKGROUND_H
#define FEP3M_BACKGROUND_H

#include "solve/iterative/nodes.h"

typedef struct {
    const NodeGrid *grid;
    bool needed;    /* if not, the functions below do nothing */
    Weights ones;   /* on the stored nodes */
    Weights charge; /* sums to 1 over the distinct nodes */
    Weights mean;   /* the same, on owned nodes only */
    Weights box;    /* a mean over the owned nodes that are not padding */
} Background;

fep3m_code background_create(Background *background, const NodeGrid *grid);

/* All three are collective. */
void background_neutralise(const Background *background, double *load);
void background_remove_mean(const Background *background, double *potential);
/* Makes a potential small inside the box, where its digits matter. */
void background_remove_box_mean(const Background *background, double *potential);

#endif
