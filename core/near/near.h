/* The direct sum over near pairs (docs/method.md, "Near pairs"). */
#ifndef FEP3M_NEAR_H
#define FEP3M_NEAR_H

#include "shared/arena.h"
#include "shared/cells.h"
#include "shared/frame.h"

typedef struct {
    const Mesh *mesh;
    Arena *arena;
    fep3m_isa isa;
    bool single;     /* whether fields are summed in single precision */
    Image *image[3]; /* of the owned elements and their halo, from first - reach on */
    char *scratch;
    size_t capacity; /* charges in one column of the scratch */
} Near;

fep3m_code near_init(Near *near, const Mesh *mesh, fep3m_isa isa, bool single, Arena *arena);

/* Makes room for these cells. Fails on this rank alone. */
fep3m_code near_reserve(Near *near, const Cells *cells);

/* Adds to the cells' sums the pairs of this rank's share, with every distance below frame->soft
 * raised to that. With WANT_VIRIAL, which is only for meshes without walls, adds to `virial`. */
void near_pairs(Near *near, const Frame *frame, const Cells *cells, int wants, double virial[6]);

/* Puts right what near_pairs softened, in proportion to each pair's weight. Fails, on this rank
 * alone, if two charges coincide. */
fep3m_code near_close_pairs(const Near *near, const Frame *frame, const Cells *cells,
                            const ClosePairs *close, int wants, double virial[6]);

/* Takes out, where the charges are held, the share of each weighted pair that does not count.
 * `sums` has sum_width(wants) for each entry. */
void near_weighted_pairs(const Frame *frame, const fep3m_charges *charges, int wants, double *sums,
                         double virial[6]);

#endif
