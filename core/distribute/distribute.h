/* Sends each charge to the rank that owns its element, sorts it there, copies the halo, and brings
 * the sums back (docs/method.md, "Ranks"). */
#ifndef FEP3M_DISTRIBUTE_H
#define FEP3M_DISTRIBUTE_H

#include "distribute/halo.h"
#include "shared/frame.h"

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

/* The block that owns an element of one axis. */
typedef struct {
    int rank; /* the sum of these over the three axes is the owner's */
    int slot, stored;
} Owner;

typedef struct {
    const Mesh *mesh;
    Arena *arena;
    Owner *owners[3]; /* of each element */
    Exchange exchange;
    CellHalo halo;
    Fit fit;   /* of the last distribution, on this rank */
    int width; /* the most sums that have been asked for */
    /* [thread][1 + link], where the first is for packets with no link. One more row has the close
     * pairs. */
    int64_t *cursors;
    Part *located; /* for each entry, its part that is inside its element */
    Packet *packets;
    int32_t *cell_of;           /* of each packet */
    int32_t *order, *own_start; /* as in SortedPackets */
    int32_t own_fullest;        /* the most charges in an owned cell */
    int32_t *source; /* for each charge of an owned cell its packet, or ~entry if that is here */
    int32_t *keys, *shuffle; /* scratch for ordering one cell in each thread */
    double *replies;         /* for the packets that travel */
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
    /* Whether to renew the links. Otherwise `wants` must have been served by a call that did, the
     * ranks agree on nothing, and one whose charges do not fit leaves them out and says so in
     * `fit`.
     */
    bool renew;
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

/* Collective. Writes the owned cells' sums to `sums`, which has sum_width(wants) for each entry. */
void collect(Distribution *distribution, int64_t entries, int wants, double *sums);

/* The two halves of `distribute`, which are collective. */
fep3m_code send_packets(Distribution *distribution, const Frame *frame,
                        const fep3m_charges *charges, DistributeOptions options);
fep3m_code sort_packets(Distribution *distribution, DistributeOptions options);

/* Sets the links to the ranks whose blocks the located charges are in, or may soon enter. */
void link_to_owners(Distribution *distribution, int64_t entries);

/* Fails, as a rank would hold more charges than can be counted. */
fep3m_code refuse_count(const Distribution *distribution, int64_t count);

/* A message counts its words in 32 bits. */
static inline int64_t most_charges(const Mesh *mesh) {
    return mesh->ranks > 1 ? INT32_MAX / SUM_COUNT : INT32_MAX;
}

/* Where a packet that travels has its reply. */
static inline double *reply_of(const Distribution *distribution, int64_t packet, size_t width) {
    return distribution->replies + (packet - distribution->exchange.to[0].capacity) * width;
}

static inline int64_t owned_rows(const Mesh *mesh) {
    return (int64_t)mesh->axis[1].owned * mesh->axis[2].owned;
}

/* The cells of a row of owned elements. */
static inline Portion owned_row(const Mesh *mesh, int64_t row) {
    const int height = mesh->axis[1].owned;
    const int64_t first =
        (int64_t)mesh_owned_cell(mesh, 0, (int)(row % height), (int)(row / height));
    return (Portion){first, first + mesh->axis[0].owned};
}

#endif
