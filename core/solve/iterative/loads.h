/* The map from moments to the loads of nodes, and its transpose, as solve/poisson.h has them. */
#ifndef FEP3M_LOADS_H
#define FEP3M_LOADS_H

#include "shared/modes.h"
#include "solve/iterative/banded.h"

typedef struct {
    const NodeGrid *grid;
    const Modes *modes;
    Tensor tensor; /* its modes are numbered element (order + 1) + degree along each axis */
} Loads;

/* Totals over all ranks. */
typedef struct {
    double net;
    double squares; /* the sum of q^2 of the charges at random places that give such moments */
} LoadSize;

fep3m_code loads_create(Loads *loads, const NodeGrid *grid, const Modes *modes);

/* Collective. */
LoadSize loads_from_moments(const Loads *loads, const double *moments, double *load);

/* The modes of `potential` plus a constant. */
void loads_to_modes(const Loads *loads, const double *potential, double constant, double *result);

#endif
