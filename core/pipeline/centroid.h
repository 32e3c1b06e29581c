/* The mesh moves with the centroid of the charges, so that moving them all changes nothing. Their
 * forces then sum to zero, and are still the exact gradient of the energy (docs/method.md, "The net
 * force"). */
#ifndef FEP3M_CENTROID_H
#define FEP3M_CENTROID_H

#include "pipeline/parameters.h"

/* Coordinates are fractions of the cell along periodic axes, and lengths along the others. */
typedef struct {
    double least;   /* smaller charges take no part */
    double members; /* how many do, over all ranks */
    double sum[3];  /* of their coordinates */
    double shift[3];
} Centroid;

static inline bool centroid_has(const Centroid *centroid, double charge) {
    return fabs(charge) > centroid->least;
}

/* Returns the domain with the origin at which the mesh starts. */
Domain centroid_start(Centroid *centroid, const Mesh *mesh, const Domain *domain,
                      const Parameters *parameters);

/* Adds this rank's members: their positions from the domain's origin, and then their number. */
void centroid_sum(const Centroid *centroid, const Mesh *mesh, const Domain *domain,
                  const fep3m_charges *charges, double sum[4]);

/* Given that sum over all ranks, returns the domain moved as far as the centroid has since the
 * first call. It does not move along an axis with a wall, nor at a call that finds another number
 * of members. */
Domain centroid_follow(Centroid *centroid, const Mesh *mesh, const Domain *domain,
                       const double member_sum[4]);

#endif
