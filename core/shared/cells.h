/* The charges of a rank's stored elements, sorted by element, and the sums made for them. Each part
 * of a charge in an overlap counts as a charge here. */
#ifndef FEP3M_CELLS_H
#define FEP3M_CELLS_H

#include "shared/overlap.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The sums kept for a charge i, over the other charges j at separation r: q_j / r, then
 * q_j r_a / r^3, then q_j r_a r_b / r^3 in the order xx, yy, zz, xy, xz, yz. */
enum { SUM_POTENTIAL = 0, SUM_FIELD = 1, SUM_STRESS = 4, SUM_COUNT = 10 };

/* Which of them to compute. WANT_VIRIAL is the total of the stress alone, and needs WANT_FIELD. By
 * itself it promises only the trace; the last two ask for the components too. */
enum {
    WANT_POTENTIAL = 1,
    WANT_FIELD = 2,
    WANT_STRESS = 4,
    WANT_VIRIAL = 8,
    WANT_DIAGONAL = 16,
    WANT_SHEAR = 32,
    WANT_TENSOR = WANT_VIRIAL | WANT_DIAGONAL | WANT_SHEAR
};

/* The part of `wants` that is made in one of the precisions. Energies are always in double. */
static inline int wants_in_precision(int wants, bool single_allowed, bool single) {
    const int in_single = single_allowed ? wants & (WANT_FIELD | WANT_TENSOR) : 0;
    return single ? in_single : wants & ~in_single;
}

static const int tensor_row[6] = {0, 1, 2, 0, 0, 1}, tensor_column[6] = {0, 1, 2, 1, 2, 2};

static inline bool is_wanted(int sum, int wants) {
    return wants & (sum >= SUM_STRESS  ? WANT_STRESS
                    : sum >= SUM_FIELD ? WANT_FIELD
                                       : WANT_POTENTIAL);
}

static inline int sum_width(int wants) {
    return wants & WANT_STRESS ? SUM_COUNT : SUM_STRESS;
}

typedef struct {
    int32_t *start;   /* the charges of cell c are start[c] to start[c + 1] - 1 */
    int32_t count;    /* of all cells */
    int32_t fullest;  /* the most charges in one cell */
    double *local[3]; /* coordinates in the element, which runs from 0 to 1 */
    double *charge;
    double *square; /* of the whole charge, for the part that is inside its element; otherwise 0 */
    Faces *faces;
    int64_t *id;
    double *sum[SUM_COUNT];
} Cells;

/* A weighted pair close enough for the near sum to soften it; sorted by `first`, then `second`. */
typedef struct {
    int64_t first, second; /* ids */
    double weight;
} ClosePair;

typedef struct {
    ClosePair *pair;
    size_t count;
} ClosePairs;

static inline int close_pair_compare(const void *left, const void *right) {
    const ClosePair *a = left, *b = right;
    if (a->first != b->first)
        return a->first < b->first ? -1 : 1;
    return (a->second > b->second) - (a->second < b->second);
}

#endif
