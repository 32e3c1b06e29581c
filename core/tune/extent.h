/* Along an open axis the mesh covers the charges rather than the box. */
#ifndef FEP3M_EXTENT_H
#define FEP3M_EXTENT_H

#include "shared/frame.h"

/* The smallest box that holds the charges: the largest -x and the largest x along each axis. */
typedef struct {
    double outmost[3][2];
} Extent;

/* Collective. Looks at the charges only if the box has an open face. */
Extent extent_of(MPI_Comm comm, const Domain *box, const fep3m_charges *charges, bool uncharged);

/* With this fraction of its size added on each side. */
Extent extent_widened(const Extent *extent, double fraction);

/* The box, with its open faces just beyond the charges, or where an earlier fit had them. */
Domain extent_fit(const Extent *extent, const Domain *box);
Domain extent_keep(const Domain *fitted, const Domain *box);

/* How far, in elements, the charges reach beyond an open end of the mesh; negative if they do not.
 */
double extent_outside(const Extent *extent, const Mesh *mesh, const Frame *frame);

#endif
