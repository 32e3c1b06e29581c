/* The atoms with short-range terms, and the images of others that they meet. Each rank keeps the
 * atoms it holds. Of two ranks, or of a rank and its own periodic image, one gets the other's atoms
 * as ghosts, so every pair is met once. */
#ifndef FEP3M_SHORT_RANGE_HALO_H
#define FEP3M_SHORT_RANGE_HALO_H

#include "shared/arena.h"
#include "shared/threads.h"
#include "short_range/lattice.h"

/* An entry of an array, translated by so many cells. */
typedef struct {
    int32_t index, cells[3];
} Translated;

typedef struct {
    int64_t id;
    int32_t kind;
} Label;

/* The box around a rank's members, in fractions of the lattice. */
typedef struct {
    double low[3], high[3];
} Bounds;

typedef struct {
    int rank;
    Portion sent, received; /* of the exports, and of the ghosts */
} Neighbour;

/* Points are the members, and then the ghosts. */
typedef struct {
    MPI_Comm comm;
    Arena *arena;
    int rank, threads;
    int32_t members, points;
    Translated *member;    /* the caller's entries, brought into the cell */
    Label *label;          /* of each point */
    double (*position)[3]; /* of each point */
    double (*sums)[4];     /* of each point */

    Bounds *bounds; /* of every rank */
    double widest;  /* the longest edge among them, in the user's unit */
    Neighbour *neighbours;
    int neighbour_count;
    Translated *exports; /* members; this rank's own images come last */
    int64_t export_count;
    double (*buffer)[4];
    MPI_Request *requests;
} Halo;

/* Collective. Given the members with their labels and positions, finds the ghosts within `range`
 * and gets theirs. */
fep3m_code halo_build(Halo *halo, const Lattice *lattice, double range);

/* Collective. Renews the positions of the ghosts. */
void halo_send_positions(Halo *halo, const Lattice *lattice);

/* Collective. Adds the ghosts' sums to those of their members. */
void halo_return_sums(Halo *halo);

#endif
