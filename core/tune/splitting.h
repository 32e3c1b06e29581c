/* The error of cutting off erfc(g r) / r, and the g that keeps it small (docs/accuracy.md, "The
 * split"). */
#ifndef FEP3M_SPLITTING_H
#define FEP3M_SPLITTING_H

#include "shared/domain.h"
#include "shared/status.h"

/* Collective. As fep3m_choose_split, with valid arguments. */
fep3m_code splitting_choose(MPI_Comm comm, const Domain *domain, const fep3m_charges *charges,
                            fep3m_split *split, Status *status);

#endif
