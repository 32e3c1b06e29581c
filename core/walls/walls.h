/* What walls add to the mesh's sums, which see them as mirrors with zero data: the harmonic
 * potential of their data, and the charges induced on them (docs/walls.md). All of it is in
 * the user's units, and independent of the mesh. */
#ifndef FEP3M_WALLS_H
#define FEP3M_WALLS_H

#include "shared/cells.h"
#include "shared/status.h"

typedef struct Walls Walls;

/* Collective. `*walls` is null at first, and is kept from one box to the next. The box has been
 * checked, has at least one wall, and is tilted only between periodic axes. `accuracy` is that of
 * fep3m_create. */
fep3m_code walls_set(Walls **walls, MPI_Comm comm, const fep3m_box *box, double accuracy,
                     Status *status);

/* The results to add to. The totals are over all ranks, before and after. WANT_STRESS must
 * come with WANT_FIELD: the shear stresses that involve a walled axis are replaced, using the
 * field. */
typedef struct {
    int wants;
    double *sums; /* sum_width(wants) for each entry */
    double *energy, *virial;
    double *wall_charge; /* set, not added to; null on all ranks if not wanted */
} WallResults;

/* Collective. No charge is beyond a wall; there may be no charges at all. */
fep3m_code walls_apply(Walls *walls, const fep3m_charges *charges, const WallResults *results);

/* The potential of the walls' data alone. */
double walls_potential(const Walls *walls, const double position[3]);

/* Accepts null. */
void walls_destroy(Walls *walls);

#endif
