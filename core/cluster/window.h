/* Charges that fill a small part of a periodic box are meshed as a cluster, which has that box's
 * images (docs/boundaries.md, "Compact clusters"). */
#ifndef FEP3M_WINDOW_H
#define FEP3M_WINDOW_H

#include "shared/domain.h"

typedef struct {
    bool active;
    double centre[3];
    double first_span; /* the widest fraction of the box that the first window had */
    double *position;  /* the charges', as their images that are nearest to the centre */
} ClusterWindow;

/* Collective. Looks for a window, and leaves it active if there is one. */
void window_choose(ClusterWindow *window, MPI_Comm comm, const Domain *box,
                   const fep3m_charges *charges, bool uncharged);

/* Whether the window is active, and the box of a kind that can have one. */
bool window_applies(const ClusterWindow *window, const Domain *box);

/* The box as the mesh sees it: with open ends and images, if the window applies. */
Domain window_box(const ClusterWindow *window, const Domain *box);

/* Makes the charges point to their images in the window, once that has moved by `shift`. Returns
 * false if that would change the separation of a weighted pair, or on this rank's failure. */
bool window_gather(ClusterWindow *window, const Domain *box, const double shift[3],
                   fep3m_charges *charges, Arena *arena);

#endif
