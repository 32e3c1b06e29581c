/* The caller's weighted pairs. The list masks them all, and those with a weight are summed apart.
 */
#ifndef FEP3M_SHORT_RANGE_BONDED_H
#define FEP3M_SHORT_RANGE_BONDED_H

#include "short_range/columns.h"
#include "short_range/terms.h"

/* A member that must not meet a later slot. */
typedef struct {
    int32_t partner, next; /* the member's next exclusion, or -1 */
} Exclusion;

typedef struct {
    int32_t first; /* an entry that this rank holds */
    Translated second;
    double weight;
} WeightedPair;

typedef struct {
    int32_t *first_exclusion; /* for each member's slot, or -1 */
    Exclusion *exclusions;
    int32_t exclusion_count;
    WeightedPair *weighted;
    int64_t weighted_count;

    int32_t *slot_of_entry; /* -1 for one that is no member */
    int32_t *by_id;         /* a hash table of slots */
    int id_bits;            /* of its size; 0 until it is needed */
} Bonded;

/* An entry's ID in a Label, which is made up if the caller gives none. */
static inline int64_t id_of_entry(const fep3m_atoms *atoms, int rank, int64_t entry) {
    return atoms->id ? atoms->id[entry] : ((int64_t)rank << 32) + entry;
}

typedef struct {
    const fep3m_atoms *atoms;
    const Terms *terms;
    const Lattice *lattice;
    const Halo *halo;
    const Columns *columns;
    double range; /* of the list */
} BondedInput;

/* Fails on this rank alone. */
fep3m_code bonded_find(Bonded *bonded, const BondedInput *input);

#endif
