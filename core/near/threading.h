/* Divides the near sum among threads. A pair adds to both of its charges, so each thread has its
 * own sums. */
#ifndef FEP3M_THREADING_H
#define FEP3M_THREADING_H

#include "near/near.h"

/* Gives each thread rows of about equal work, and sums of zero. Fails on this rank alone. */
fep3m_code near_divide_rows(Near *near, const Cells *cells, int wants);

/* Adds the threads' sums to those of the cells, and keeps the first failure. */
void near_reduce_sums(Near *near, const Cells *cells, int wants);

#endif
