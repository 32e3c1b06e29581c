/* Sends each charge to the ranks that store its element, and brings their sums back. */
#ifndef FEP3M_DISTRIBUTE_H
#define FEP3M_DISTRIBUTE_H

#include "distribute/exchange.h"
#include "shared/cells.h"
#include "shared/frame.h"

/* What travels: a part of a charge, with the whole charge's value, or the weight of a close pair.
 */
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
    int32_t cell;  /* on the receiving rank, or PACKET_PAIR */
    int32_t entry; /* in the sender's arrays */
    Faces faces;
} Packet;
enum { PACKET_PAIR = -1 };

/* A part of a charge, on the mesh. */
typedef struct {
    double local[3];
    int element[3];
    Faces faces;
} Part;

/* What a part of a shared charge needs for its sums. */
typedef struct {
    double share, slope[3]; /* of its charge, and that by the local coordinates */
    double potential;       /* the one that was made with its field */
} Blending;

/* A block that stores an element of one axis. */
typedef struct {
    int part, slot, stored;
} Destination;

typedef struct {
    const Mesh *mesh;
    Arena *arena;
    /* Those of element e are destinations[d][first_destination[d][e]...]. */
    Destination *destinations[3];
    int *first_destination[3]; /* with one entry past the last element */
    Portion interior[3];       /* the elements that no other block along an axis stores */
    Exchange exchange;
    int64_t *cursors; /* [thread][rank], as in the exchange; one more row has the close pairs */
    Part *located;    /* for each entry, its part that is inside its element */
    Packet *packets;
    int32_t *cell_of; /* of each packet in the inbox */
    int32_t *source;  /* for each sorted charge its packet, or ~entry if this rank holds it */
    int32_t *keys, *shuffle; /* scratch for ordering one cell in each thread */
    double *replies;
    /* The sorted charges that are parts of a shared one: each thread has a range of this list. */
    int32_t *shared;
    Portion *shared_range;
    Blending *blendings; /* one for each of those */
    bool omits_entries;  /* whether uncharged entries were left out */
    Cells cells;
    ClosePairs close;
} Distribution;

typedef struct {
    int wants;
    bool uncharged; /* whether entries with no charge get sums too */
    bool ordered;   /* whether the order in a cell must not depend on who holds the charges */
} DistributeOptions;

/* Without `whole_halo`, the cells below the block along z stay empty. */
fep3m_code distribution_init(Distribution *distribution, const Mesh *mesh, bool whole_halo,
                             Arena *arena);

/* Collective. Fills `cells` and `close`, and zeroes the sums. The charges must be finite. */
fep3m_code distribute(Distribution *distribution, const Frame *frame, const fep3m_charges *charges,
                      DistributeOptions options);

/* Collective. Gives the same entries other charges, and zeroes their potentials and fields. No
 * entry may have been left out, and there may be no pairs. */
void distribute_update_charges(Distribution *distribution, const double *charge);

/* Call when the cells' potentials hold just those that were made along with the fields. */
void blend_note_potentials(const Distribution *distribution);

/* Turns the sums of each part into its share of its charge's sums. */
void blend_parts(const Distribution *distribution, const Frame *frame, int wants);

/* Collective. Writes the cells' sums to `sums`, which has sum_width(wants) for each entry. */
void collect(Distribution *distribution, int64_t entries, int wants, double *sums);

/* A step of distribution_init, which may be repeated for the whole halo. */
bool find_destinations(Distribution *distribution, bool whole_halo);

/* The last step of `distribute`: sorts the inbox. Fails on this rank alone. */
fep3m_code sort_packets(Distribution *distribution, DistributeOptions options);

#endif
