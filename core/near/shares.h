/* Divides the near sum among threads. A pair adds to both of its charges, so each thread has its
 * own sums. */
#ifndef FEP3M_SHARES_H
#define FEP3M_SHARES_H

#include "near/near.h"

/* Gives each share rows of about equal work, and sums of zero. Fails on this rank alone. */
fep3m_code shares_divide(Near *near, const Cells *cells, int wants);

/* Adds the shares' sums to those of the cells, and passes on the first failure. */
fep3m_code shares_join(Near *near, const Cells *cells, int wants);

#endif
