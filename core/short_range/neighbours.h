/* The halo and the list together, and when to build them anew. */
#ifndef FEP3M_SHORT_RANGE_NEIGHBOURS_H
#define FEP3M_SHORT_RANGE_NEIGHBOURS_H

#include "short_range/list.h"

typedef struct {
    Halo halo;
    Columns columns;
    Bonded bonded;
    List list;

    /* As they were at the last build: */
    bool built;
    Lattice lattice;
    int64_t count, copy_count;
    int32_t *type;          /* of the entries */
    double (*reference)[3]; /* the members' fractions of the lattice */
    double skin;

    Motion motion; /* since then */

    int64_t builds, age; /* the evaluations since then */
    double speed;        /* how fast the skin was used up, per evaluation; 0 if unknown */
    /* Evaluations between the caller's last two changes of its atoms, and since the last. */
    int64_t period, phase;
} Neighbours;

/* Moves the members to their new positions. Returns how much of the skin they have used up, which
 * is infinite if the list does not fit these atoms. */
double neighbours_follow(Neighbours *neighbours, const fep3m_atoms *atoms, const Terms *terms,
                         const Lattice *lattice);

/* Notes the most that neighbours_follow returned on any rank. Returns whether the list holds. */
bool neighbours_still_valid(Neighbours *neighbours, double used);

/* Collective. */
fep3m_code neighbours_build(Neighbours *neighbours, const fep3m_atoms *atoms, const Terms *terms,
                            const Lattice *lattice, fep3m_isa isa);

#endif
