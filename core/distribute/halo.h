/* Copies the sorted charges of a rank's own elements to the ranks that store those too, and brings
 * the sums of the copies back. */
#ifndef FEP3M_DISTRIBUTE_HALO_H
#define FEP3M_DISTRIBUTE_HALO_H

#include "distribute/exchange.h"
#include "distribute/packet.h"
#include "shared/cells.h"
#include "shared/mesh.h"

/* The cells that go over one link, in the order of their elements, as runs of consecutive ones. */
typedef struct {
    int rank;
    int64_t cells;
    int run_count;
    Portion *runs;
} CellList;

typedef struct {
    const Mesh *mesh;
    Exchange exchange;
    CellList *sent, *received; /* one for each link to another rank, and from one */
    int sent_count, received_count;
    double *buffer;
} CellHalo;

/* Without `whole`, the cells below the block along z stay empty. Fails on this rank alone. */
fep3m_code cell_halo_init(CellHalo *halo, const Mesh *mesh, bool whole, Arena *arena);

static inline bool cell_halo_is_empty(const CellHalo *halo) {
    return halo->sent_count + halo->received_count == 0;
}

/* Sets the counts of the links. */
void cell_halo_count(CellHalo *halo, const SortedPackets *sorted);

/* Collective. Renews the links, and makes room for `width` sums. Fails on this rank alone. */
bool cell_halo_renew(CellHalo *halo, int width, Arena *arena);

/* The most charges that can arrive. */
int64_t cell_halo_capacity(const CellHalo *halo);

/* The rest are collective among neighbours. Sends no charges if `sorted` is null. Sets the counts
 * of the cells that are received. */
void cell_halo_send(CellHalo *halo, const SortedPackets *sorted, int32_t *count);

/* Once the cells' starts are set, this fills those of the halo, and zeroes `width` of their sums.
 */
void cell_halo_unpack(const CellHalo *halo, const Cells *cells, int width);

/* Moves the first `width` sums of the copies to those of their originals. */
void cell_halo_return_sums(const CellHalo *halo, const Cells *cells, int width);

/* Gives the copies the charges that their originals have now. */
void cell_halo_send_charges(const CellHalo *halo, const Cells *cells);

#endif
