/* The exact sums that join the outliers to the bulk and to each other. */
#ifndef FEP3M_OUTLIERS_DIRECT_H
#define FEP3M_OUTLIERS_DIRECT_H

#include "near/term.h"
#include "outliers/region.h"
#include "shared/arena.h"
#include "shared/isa.h"

typedef struct {
    double position[3], charge;
    double share; /* on the mesh */
} Outlier;

static inline double charge_off_mesh(const Outlier *outlier) {
    return (1 - outlier->share) * outlier->charge;
}

/* An outlier's sums over the charge on the mesh, and over the charge off it. */
typedef struct {
    double on_mesh[SUM_COUNT], off_mesh[SUM_COUNT];
} OutlierSums;

typedef struct {
    const Region *region;
    Coulomb kernel;
    fep3m_isa isa;
    int width; /* of all sums here */
    const fep3m_charges *charges;
    const int32_t *bulk; /* this rank's entries that are no outliers */
    int64_t bulk_count;
    double *sums;            /* for each entry, over the charge off the mesh */
    const Outlier *outliers; /* of all ranks */
    OutlierSums *outlier_sums;
    int outlier_count;
} DirectSums;

/* Adds the terms between this rank's bulk and the outliers, to both. */
void cluster_join_bulk(const DirectSums *direct);

/* Some of the bulk, padded to whole vectors with uncharged copies. */
enum { TILE = 256 };
typedef struct {
    int count;
    double position[3][TILE], charge[TILE], sum[SUM_COUNT][TILE];
} Tile;

/* With 1 / r. Adds to the sums of the tile and to `sums`, which are the outlier's. */
typedef void TileKernel(Tile *tile, const Outlier *outlier, int width, double *sums);
ISA_DECLARE(TileKernel, join_tile);

/* One of each pair of opposite waves in a slab's plane. */
typedef struct {
    double vector[3], length;
    int index[2];
    double _Complex moment[2][2]; /* [of the bulk, of the outliers][plain, times the distance] */
} SlabWave;

typedef struct {
    int normal;
    double period[2][3], reciprocal[2][3], area;
    double decay, gap;
    Coulomb kernel, ewald; /* the second splits the sum for a close pair */
    SlabWave *waves;       /* from the longest on */
    int wave_count, most_index;
} Slab;

/* Keeps the storage from call to call. Fails on this rank alone. */
bool slab_init(Slab *slab, const Region *region, const Domain *box, Coulomb kernel, Arena *arena);

/* As for a cluster. */
void slab_join_bulk(const Slab *slab, const DirectSums *direct);

/* Adds the sums over a unit charge and its images, or with `own` over the images alone. */
void slab_pair(const Slab *slab, const double gap[3], bool own, int width, double *sums);

/* Takes a vector to within half a cell of the origin. */
void slab_wrap(const Slab *slab, double gap[3]);

#endif
