/* Sends each charge to the ranks that store its element, and brings their sums back. */
#ifndef FEP3M_DISTRIBUTE_H
#define FEP3M_DISTRIBUTE_H

#include "distribute/exchange.h"
#include "shared/cells.h"
#include "shared/frame.h"

/* What travels: a charge, or the weight of a close pair. */
typedef struct {
    union {
        struct {
            double local[3], charge;
        };
        struct {
            int64_t partner;
            double weight;
        };
    };
    int64_t id;
    int32_t cell;  /* on the receiving rank, or PARCEL_PAIR */
    int32_t entry; /* in the sender's arrays */
} Parcel;
enum { PARCEL_PAIR = -1 };

/* A block that stores an element of one axis. */
typedef struct {
    int part, slot, stored;
} Holder;

typedef struct {
    const Mesh *mesh;
    Arena *arena;
    Holder *holders[3];   /* those of element e are holders[d][first_holder[d][e]...] */
    int *first_holder[3]; /* with one entry past the last element */
    Portion unshared[3];  /* the elements that no other block along an axis stores */
    Exchange exchange;
    int64_t *cursors; /* [share][rank], as in the exchange; the last share has the close pairs */
    Parcel *parcels;
    int32_t *cell_of; /* of each parcel in the inbox */
    int32_t *source;  /* for each sorted charge its parcel, or ~entry if this rank holds it */
    double *keys;     /* scratch for ordering one cell in each thread */
    int32_t *shuffle;
    double *replies;
    Cells cells;
    ClosePairs close;
} Distribution;

typedef struct {
    int wants;
    bool uncharged; /* whether entries with no charge get sums too */
    bool ordered;   /* whether the order in a cell must not depend on who holds the charges */
} Shipment;

/* Without `whole_halo`, the cells below the block along z stay empty. */
fep3m_code distribution_init(Distribution *distribution, const Mesh *mesh, bool whole_halo,
                             Arena *arena);

/* Collective. Fills `cells` and `close`, and zeroes the sums. The charges must be finite. */
fep3m_code distribute(Distribution *distribution, const Frame *frame, const fep3m_charges *charges,
                      Shipment shipment);

/* Collective. Writes the cells' sums to `sums`, which has sum_width(wants) for each entry. */
void collect(Distribution *distribution, int64_t entries, int wants, double *sums);

/* A step of distribution_init. */
bool find_holders(Distribution *distribution, bool whole_halo);

/* The last step of `distribute`: sorts the inbox. Fails on this rank alone. */
fep3m_code sort_parcels(Distribution *distribution, Shipment shipment);

#endif
