/* The unit of work of the pair kernels: one row of owned elements along x, with the rows that
 * interact with it. Together they form a pencil, which the kernel takes one column at a time. */
#ifndef FEP3M_PENCIL_H
#define FEP3M_PENCIL_H

#include "shared/cells.h"
#include "shared/frame.h"
#include "shared/isa.h"

enum {
    MAX_COLUMNS = 2 * MAX_REACH + 1,
    MAX_ROWS = MAX_COLUMNS * MAX_COLUMNS,
    COLUMN_ARRAYS = 4 + 6 /* x, y, z, charge, and the most sums made in one pass */
};

typedef struct {
    const int32_t *start; /* of its cells, by x slot */
    double shift[3];      /* along axis d a charge is shift[d] + turn[d] local[d] elements out */
    double turn[3];       /* -1 in a mirror image; [0] is unused, as x differs by column */
    /* The image's sign, halved if this row's pairs are also met from the other side. */
    double weight;
    int offset[3]; /* from the owned row, in elements; [0] is unused */
} Row;

typedef struct {
    const Frame *frame;
    const Cells *cells;
    const ClosePairs *close;
    Status *status;
    int corner[3]; /* the first owned element */
    int reach;
    int length;           /* owned elements */
    const Image *columns; /* from -reach on */
    int row_count;
    Row rows[MAX_ROWS]; /* the owned row comes first */
    char *scratch;      /* for 2 reach + 1 columns of COLUMN_ARRAYS arrays */
    size_t capacity;    /* doubles in one array; a multiple of the widest vector */
} Pencil;

/* Puts right the pairs that a kernel has softened for one charge of the owned element x, each in
 * proportion to its weight. Records a failure if two charges coincide. `virial` may be null. */
void pencil_mend(const Pencil *pencil, int x, int32_t charge, int wants, double *virial);

/* `wants` is WANT_STRESS, or any of the others; in single precision not WANT_POTENTIAL. */
typedef void PairKernel(const Pencil *pencil, int wants, double virial[6]);
ISA_DECLARE(PairKernel, pairs_single);
ISA_DECLARE(PairKernel, pairs_double);

#endif
