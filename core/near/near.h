/* The direct sum over near pairs (docs/method.md, "Near pairs"). */
#ifndef FEP3M_NEAR_H
#define FEP3M_NEAR_H

#include "near/pencil.h"
#include "shared/arena.h"
#include "shared/cells.h"
#include "shared/frame.h"

/* What one evaluation is of. */
typedef struct {
    const Frame *frame;
    const Cells *cells;
    const ClosePairs *close;
    Coulomb kernel;      /* in the core's unit; mirror images always count with 1 / r */
    Coulomb mesh_kernel; /* as in Parameters, and in the core's unit too */
} NearInput;

/* What one thread works with. */
typedef struct {
    char *scratch;
    double *sum[SUM_COUNT]; /* its own; the first thread uses those of the cells */
    Portion rows;           /* the owned rows that it takes */
    Status status;
    /* Of the pass in hand: */
    Pencil pencil;
    int64_t next_row;
    double virial[6];
} NearWorkspace;

typedef struct {
    PairKernel *kernel;
    bool single, mirrors;
    int wants;
} NearPass;

typedef struct {
    const Mesh *mesh;
    Arena *arena;
    fep3m_isa isa;
    /* Of the owned elements and their halo, from first - reach on. The second set has no mirrors.
     */
    Image *image[2][3];
    ErfSeries erf;
    NearWorkspace *workspaces;
    /* As in near/pencil.h; in single precision the first holds the charges too. */
    double *staged[3];
    size_t capacity; /* as in near/pencil.h */
    /* Of the sum in hand: */
    NearInput input;
    int wants, pass_count;
    NearPass pass[4];
    Status status; /* the first failure that the charges caused, until the caller clears it */
} Near;

fep3m_code near_init(Near *near, const Mesh *mesh, fep3m_isa isa, Arena *arena);

/* Starts to add this rank's part of the near pairs to the cells' sums; a field comes with its
 * potential. With 1 / r, a pair closer than frame->soft counts by its weight, but for a softened
 * part that near_weighted_pairs takes out. A split kernel includes each charge's own term.
 * WANT_VIRIAL is only for meshes without walls. Fails on this rank alone, and then leaves nothing
 * to do. */
fep3m_code near_begin(Near *near, const NearInput *input, int wants, bool single);

/* Sums a row of elements in each thread, or all that are left. Returns false if none was. */
bool near_continue(const Near *near, bool all);

/* Does the rest, and adds to `virial`. */
void near_finish(Near *near, double virial[6]);

/* What the sums of weighted pair `k`, at the squared distance r2, lack once they count it whole. */
PairTerm near_missing_term(const Frame *frame, Coulomb kernel, const fep3m_charges *charges,
                           int64_t k, double r2);

/* Takes out, where the charges are held, the part of each weighted pair that does not count.
 * `sums` has sum_width(wants) for each entry. */
void near_weighted_pairs(const Frame *frame, Coulomb kernel, int threads,
                         const fep3m_charges *charges, int wants, double *sums, double virial[6]);

#endif
