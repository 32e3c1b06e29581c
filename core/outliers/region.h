/* The region whose charges go on the mesh, when a few lie far from the rest (docs/boundaries.md,
 * "Outliers"). */
#ifndef FEP3M_OUTLIERS_REGION_H
#define FEP3M_OUTLIERS_REGION_H

#include "shared/coulomb.h"
#include "tune/extent.h"

/* Faces are as in Extent, and infinite where nothing has left. Beyond `bulk` a charge is an
 * outlier. From `inner` to `outer` its share on the mesh falls from one to zero. */
typedef struct {
    bool active;
    int normal; /* a slab's open axis; -1 for a cluster */
    double bulk[3][2], inner[3][2], outer[3][2];
    double most;  /* outliers that are worth their sums */
    double decay; /* a slab's waves and a cluster's proxies leave a relative error exp(-decay) */
} Region;

/* Beyond this a split kernel is 1 / r. */
static inline double split_range(Coulomb kernel) {
    return coulomb_is_split(kernel) ? 6 / kernel.g : 0;
}

/* Many outliers over a slab take so much shorter waves, to leave fewer close pairs. */
static inline double slab_crowding(double outliers) {
    return fmax(1, cbrt(outliers / 100));
}

typedef struct {
    MPI_Comm comm;
    const Domain *box;
    Coulomb kernel;
    double accuracy;
    bool uncharged; /* whether entries without charge count */
} RegionSpec;

/* Collective. It is active only in a cluster or a slab that gains by it. */
Region region_choose(const RegionSpec *spec, const fep3m_charges *charges, const Extent *extent);

/* What the mesh must cover, of charges with this extent. */
Extent region_extent(const Region *region, const Extent *extent);

Region region_moved(const Region *region, const double shift[3]);

static inline bool is_within(const double faces[3][2], const double x[3]) {
    bool within = true;
    for (int d = 0; d < 3; d++)
        within &= (-x[d] <= faces[d][0]) & (x[d] <= faces[d][1]);
    return within;
}

/* A charge's share on the mesh, and the gradient of that. */
double region_share(const Region *region, const double x[3], double gradient[3]);

#endif
