/* The unit of work of the pair kernels: a run of owned elements along x, with the rows that
 * interact with it. Together they form a pencil, whose elements at one x are a column. */
#ifndef FEP3M_PENCIL_H
#define FEP3M_PENCIL_H

#include "shared/cells.h"
#include "shared/erf_series.h"
#include "shared/frame.h"
#include "shared/isa.h"

enum {
    MAX_LENGTH = 32,
    MAX_ROWS = (2 * MAX_REACH + 1) * (2 * MAX_REACH + 1),
    STRIP_ARRAYS = 6 + 6 /* those of near/strip.h, with the most sums made in one pass */
};

typedef struct {
    const int32_t *start; /* of its cells, by x slot */
    double shift[3]; /* along axis d a charge is shift[d] + reflection[d] local[d] elements out */
    double reflection[3]; /* -1 in a mirror image; [0] is unused, as x differs by column */
    double corner[3];     /* the shift as a vector */
    /* The image's sign, halved if this row's pairs are also met from the other side. */
    double weight;
    int offset[3]; /* from the owned row, in elements; [0] is unused */
} Row;

typedef struct {
    const Frame *frame;
    const Cells *cells;
    const ClosePairs *close;
    double soft2, per_soft3; /* powers of frame->soft */
    double overlap;
    bool split; /* whether the kernel is `erf`, and not 1 / r */
    const ErfSeries
        *erf; /* with 1 / r, what the mesh has already counted, if no tables take it out */
    /* Each charge's x, y, z from its element's corner, and its value, in the kernel's precision. */
    void *staged[4];
    double *const *sum; /* this thread's, in place of those of the cells */
    Status *status;
    int corner[3]; /* the first owned element */
    int reach;
    int length;           /* owned elements */
    Image *const *image;  /* along each axis, from the rank's first element less the reach on */
    const Image *columns; /* from -reach on */
    int row_count, adjacent_rows;
    Row rows[MAX_ROWS]; /* the owned row comes first, then those adjacent to it */
    char *scratch;      /* for STRIP_ARRAYS arrays, with a strip in each half */
    size_t capacity;    /* numbers in one array; its half is a multiple of the widest vector */
} Pencil;

/* Whether the owned elements from `low` to `high` hold any charge. */
static inline bool pencil_holds(const Pencil *pencil, int low, int high) {
    const int32_t *start = pencil->rows[0].start + pencil->columns[pencil->reach].slot;
    low = low < 0 ? 0 : low;
    high = high >= pencil->length ? pencil->length - 1 : high;
    return low <= high && start[high + 1] > start[low];
}

/* Puts right the pairs that a kernel has softened for one charge of the owned element x, each in
 * proportion to its weight. Records a failure if two charges coincide. `virial` may be null. */
void pencil_correct_close_pairs(const Pencil *pencil, int x, int32_t charge, int wants,
                                double *virial);

/* `wants` is WANT_STRESS, or any of the others, and a field comes with its potential. Single
 * precision always makes those two. */
typedef void PairKernel(const Pencil *pencil, int wants, double virial[6]);
REAL_DECLARE(PairKernel, pairs);

/* Adds a split kernel less what `pairs` takes for 1 / r, or else subtracts `erf`. The pencil must
 * have no mirror images.
 */
ISA_DECLARE(PairKernel, erf_pairs);

#endif
