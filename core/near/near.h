/* The direct sum over near pairs (docs/method.md, "Near pairs"). */
#ifndef FEP3M_NEAR_H
#define FEP3M_NEAR_H

#include "shared/arena.h"
#include "shared/cells.h"
#include "shared/erf_series.h"
#include "shared/frame.h"

/* What one thread works with. */
typedef struct {
    char *scratch;
    double *sum[SUM_COUNT]; /* its own; the first thread uses those of the cells */
    Portion rows;           /* the owned rows that it takes */
    Status status;
} NearWorkspace;

typedef struct {
    const Mesh *mesh;
    Arena *arena;
    fep3m_isa isa;
    /* Of the owned elements and their halo, from first - reach on. The second set has no mirrors.
     */
    Image *image[2][3];
    ErfSeries split;
    NearWorkspace *workspaces;
    /* As in near/pencil.h; in single precision the first holds the charges too. */
    double *staged[3];
    size_t capacity; /* as in near/pencil.h */
} Near;

fep3m_code near_init(Near *near, const Mesh *mesh, fep3m_isa isa, Arena *arena);

/* What one evaluation is of. */
typedef struct {
    const Frame *frame;
    const Cells *cells;
    const ClosePairs *close;
    Coulomb kernel; /* in the core's unit; mirror images always count with 1 / r */
} NearInput;

/* Adds this rank's part of the near pairs to the cells' sums; a field comes with its potential.
 * With 1 / r, a pair closer than frame->soft counts by its weight, but for a softened part that
 * near_weighted_pairs takes out. A split kernel includes each charge's own term. With WANT_VIRIAL,
 * which is only for meshes without walls, adds to `virial`. Fails on this rank alone. */
fep3m_code near_pairs(Near *near, const NearInput *input, int wants, bool single, double virial[6]);

/* What the sums of weighted pair `k`, at the squared distance r2, lack once they count it whole. */
PairTerm near_missing_term(const Frame *frame, Coulomb kernel, const fep3m_charges *charges,
                           int64_t k, double r2);

/* Takes out, where the charges are held, the part of each weighted pair that does not count.
 * `sums` has sum_width(wants) for each entry. */
void near_weighted_pairs(const Frame *frame, Coulomb kernel, int threads,
                         const fep3m_charges *charges, int wants, double *sums, double virial[6]);

#endif
