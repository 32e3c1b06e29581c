/* The sums that join the outliers to the bulk and to each other, without the mesh. */
#ifndef FEP3M_OUTLIERS_DIRECT_H
#define FEP3M_OUTLIERS_DIRECT_H

#include "near/term.h"
#include "outliers/proxies.h"
#include "outliers/region.h"
#include "outliers/slab.h"

typedef struct {
    double position[3], charge;
    double share; /* on the mesh */
} Outlier;

enum { OUTLIER_DOUBLES = sizeof(Outlier) / sizeof(double) };

static inline double charge_off_mesh(const Outlier *outlier) {
    return (1 - outlier->share) * outlier->charge;
}

/* An outlier's sums over the charge on the mesh, and over the charge off it. */
typedef struct {
    double on_mesh[SUM_COUNT], off_mesh[SUM_COUNT];
} OutlierSums;

typedef struct {
    const Region *region;
    Slab *slab;       /* or null */
    Proxies *proxies; /* for a cluster */
    Coulomb kernel;
    fep3m_isa isa;
    int rank, ranks;
    Points
        bulk; /* this rank's entries that are no outliers, with sums over the charge off the mesh */
    const Outlier *outliers; /* of all ranks */
    OutlierSums *outlier_sums;
    int outlier_count;
    size_t *order;  /* room for a number of each outlier */
    double closest; /* two outliers that are closer than this coincide */
} DirectSums;

/* Each adds this rank's part to all sums, and returns false if two outliers coincide. */
bool cluster_sum(const DirectSums *direct);
bool slab_sum(const DirectSums *direct);

/* The same for one pair of outliers, or for one with its own images. */
bool direct_join_pair(const DirectSums *direct, size_t i, size_t j);

/* With 1 / r. Adds to the sums of the tile and to `sums`, which are the outlier's. */
typedef void TileKernel(Tile *tile, const Outlier *outlier, double *sums);
ISA_DECLARE(TileKernel, join_tile);

/* The least squared distance from x to one of the tile's charges. */
typedef double NearestKernel(const Tile *tile, const double x[3]);
ISA_DECLARE(NearestKernel, nearest_in_tile);

#endif
