/* The linear map from charges to potentials on fixed positions (docs/electrodes.md, "Method"). It
 * has discretisations of its own, which depend on no charge. */
#ifndef FEP3M_SITES_H
#define FEP3M_SITES_H

#include "tune/tune.h"

/* The arrays are for those of the caller's sites that have a role. */
typedef struct {
    MPI_Comm comm;
    Arena arena;
    Clock *clock;
    Request request;
    Domain box;
    bool is_set, time_step;
    int any; /* whether any rank has a site with a role */
    int64_t given_count, count;
    int32_t *entry; /* the caller's */
    uint8_t *role;
    int64_t *id;
    double *position, *charge, *wall_potential;

    Tuning tuning;
    bool distributed; /* whether the plan has sorted these sites */
} Sites;

static inline fep3m_charges sites_as_charges(const Sites *sites) {
    return (fep3m_charges){sizeof(fep3m_charges), sites->count, .position = sites->position,
                           .charge = sites->charge, .id = sites->id};
}

/* Collective. The arrays are the caller's. */
fep3m_code sites_potentials(Sites *sites, const double *charge, bool with_walls, double *potential);
fep3m_code sites_matrix(const Sites *sites, double *rows);

void sites_release(Sites *sites);
size_t sites_bytes(const Sites *sites);

#endif
