/* The modes of a short run of nodes along one axis. */
#ifndef FEP3M_EIGEN_H
#define FEP3M_EIGEN_H

#include "shared/status.h"

/* Solves K s = value M s for a diagonal M, with s . M s = 1. `matrix` holds K on entry, and the
 * modes, [mode][node] and slowest first, on return. Not collective. */
fep3m_code eigen_modes(int nodes, const double *mass, double *matrix, double *value,
                       Status *status);

#endif
