/* A region of the user's space, and how it ends. */
#ifndef FEP3M_DOMAIN_H
#define FEP3M_DOMAIN_H

#include "shared/mesh.h"

#include <math.h>

/* In the user's length unit. */
typedef struct {
    double origin[3];
    double edge[3][3]; /* column i is the cell vector along axis i; upper triangular */
    End end[3][2];
    bool tilting; /* whether the tilts are expected to change */
    /* If not zero, all ends are open, and the contents repeat at these distances. */
    double image_period[3];
} Domain;

static inline bool domain_has_images(const Domain *domain) {
    return domain->image_period[0] > 0;
}

static inline bool domain_tilted(const Domain *domain) {
    return domain->edge[0][1] != 0 || domain->edge[0][2] != 0 || domain->edge[1][2] != 0;
}

/* The largest tilt, as a shear strain. */
static inline double domain_shear(const Domain *domain) {
    const double(*edge)[3] = domain->edge;
    return fmax(fabs(edge[0][1]) / edge[1][1],
                fmax(fabs(edge[0][2]), fabs(edge[1][2])) / edge[2][2]);
}

static inline bool domain_has(const Domain *domain, End end) {
    for (int d = 0; d < 3; d++)
        if (domain->end[d][0] == end || domain->end[d][1] == end)
            return true;
    return false;
}

static inline bool domain_walled(const Domain *domain) {
    return domain_has(domain, END_DIRICHLET) || domain_has(domain, END_NEUMANN);
}

/* Face 2 d + side is that side of axis d. */
static inline const char *face_name(int face) {
    return (const char *[]){"xlo", "xhi", "ylo", "yhi", "zlo", "zhi"}[face];
}

#endif
