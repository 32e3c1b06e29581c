/* Across a gap z, a charge and its images in the plane give the potential
 * (2 pi / A) (-|z| + sum over waves k of exp(-k |z|) cos(k . r) / k). That separates into a factor
 * for each side. A close pair takes Ewald's sum in two dimensions. */
#ifndef FEP3M_OUTLIERS_SLAB_H
#define FEP3M_OUTLIERS_SLAB_H

#include "outliers/region.h"
#include "outliers/tile.h"
#include "shared/arena.h"
#include "shared/isa.h"

/* One of each pair of opposite waves in a slab's plane. */
typedef struct {
    double vector[3], length;
    int index[2];
    double moment[2][2]; /* of a Plane's sources: [plain, times the distance][real, imaginary] */
} SlabWave;

typedef struct {
    int normal;
    double period[2][3], reciprocal[2][3], area;
    double decay;
    double gap;            /* between the bulk and any charge off the mesh */
    double separation;     /* the least gap that the waves suffice for */
    Coulomb kernel, ewald; /* the second splits the sum for a close pair */
    SlabWave *waves;       /* from the longest on */
    int wave_count, most_index;
} Slab;

/* Keeps the storage from call to call. Fails on this rank alone. */
bool slab_init(Slab *slab, const Region *region, const Domain *box, Coulomb kernel, int outliers,
               Arena *arena);

/* Adds the sums over a unit charge and its images, or with `own` over the images alone. */
void slab_pair(const Slab *slab, const double gap[3], bool own, int width, double *sums);

/* Takes a vector to within half a cell of the origin. */
void slab_wrap(const Slab *slab, double gap[3]);

/* A plane with sources on one side, and targets on the other. */
typedef struct {
    Slab *slab;
    double sign, place;   /* the direction from sources to targets, and the plane's coordinate */
    int first, step, end; /* of the waves to take; the zero wave goes with wave 0 */
    double total[2];      /* the moments of the zero wave */
} Plane;

/* Adds the tile's charges to the sources, and the sources' sums to the tile's. */
typedef void PlaneKernel(Plane *plane, Tile *tile);
ISA_DECLARE(PlaneKernel, plane_load);
ISA_DECLARE(PlaneKernel, plane_evaluate);

#endif
