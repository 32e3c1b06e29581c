/* Short-range pair terms (docs/short-range.md). They share the box with the Coulomb sum, but have
 * a neighbour list of their own: a cutoff sphere is several times the size of the near field. */
#ifndef FEP3M_SHORT_RANGE_H
#define FEP3M_SHORT_RANGE_H

#include "shared/clock.h"
#include "short_range/neighbours.h"
#include "short_range/pass.h"

/* What a comparison of single precision with double found. */
typedef struct {
    double error;   /* RMS, of the forces */
    double squares; /* the sum of the squared forces at that time */
    int64_t left;   /* evaluations until the next comparison */
} SingleCheck;

typedef struct {
    Arena arena;
    Clock *clock;
    fep3m_isa isa;
    Terms terms;
    Neighbours neighbours;
    char *staged, *sums[MAX_THREADS], *tables[MAX_THREADS]; /* as in Pass */
    double all_atoms, all_members;                          /* over all ranks */
    SingleCheck check;
    bool was_single;
} ShortRange;

void short_range_init(ShortRange *short_range, MPI_Comm comm, int threads, fep3m_isa isa,
                      Clock *clock, Status *status);
void short_range_release(ShortRange *short_range);
size_t short_range_bytes(const ShortRange *short_range);

/* Takes over the terms' storage. */
void short_range_set_terms(ShortRange *short_range, Terms *terms);

/* The same on all ranks. */
typedef struct {
    bool energy, virial, atom_virial;
    double single_error;     /* the most that single precision may add; 0 rules it out */
    double least_for_single; /* members */
    double skin_used;        /* the most that neighbours_follow returned */
} ShortRangeJob;

/* Totals are over all ranks. The others are for each atom that this rank holds, and may be null. */
typedef struct {
    double energy, virial[6];
    double *force, *atom_energy, *atom_virial;
} ShortRangeResults;

/* Collective. */
fep3m_code short_range_run(ShortRange *short_range, const fep3m_atoms *atoms,
                           const Lattice *lattice, ShortRangeJob job, ShortRangeResults *results);

/* Adds this rank's part of the weighted pairs, to the totals too. */
void add_weighted_pairs(const ShortRange *short_range, const fep3m_atoms *atoms,
                        const Lattice *lattice, ShortRangeResults *results);

#endif
