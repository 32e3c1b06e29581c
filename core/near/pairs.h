/* The pair kernel, written once for both precisions. The including file defines the scalar `Real`,
 * its vector `Reals`, and for that vector `reals_max` and `inverse_powers`, whose third power
 * lacks the factor `cube_scale`. */
#ifndef FEP3M_PAIRS_H
#define FEP3M_PAIRS_H

#include "near/pencil.h"
#include "near/term.h"

#include <math.h>

enum {
    LANES = VECTOR_BYTES / sizeof(Real),
    GROUP = VECTOR_BYTES == 64 ? 4 : 2, /* charges that share one pass, as registers allow */
    CHARGE = 3,                         /* a column's arrays: x, y, z, charge, then the sums */
    SUMS = 4
};

/* As many Reals as a vector holds doubles. */
typedef Real Narrow
    __attribute__((vector_size(DOUBLE_LANES * sizeof(Real)), aligned(sizeof(Real)), may_alias));

/* The charges of all rows at one x. Coordinates count from the corner of the owned row's element,
 * which keeps them small enough for single precision. */
typedef struct {
    Real *array;  /* array k starts at k * capacity */
    size_t count; /* padded to whole vectors */
} Column;

INLINE Real reals_total(Reals v) {
    typedef Real Quarter __attribute__((vector_size(16)));
    Quarter part[VECTOR_BYTES / 16];
    memcpy(part, &v, sizeof v);
    UNROLL for (int k = 1; k < VECTOR_BYTES / 16; k++) part[0] += part[k];
    Real total = part[0][0];
    UNROLL for (size_t lane = 1; lane < 16 / sizeof(Real); lane++) total += part[0][lane];
    return total;
}

INLINE Doubles widen(const Real *from) {
    return __builtin_convertvector(*(const Narrow *)from, Doubles);
}

INLINE void narrow(Real *to, Doubles v) {
    *(Narrow *)to = __builtin_convertvector(v, Narrow);
}

/* Whole vectors are copied; what runs over is overwritten by the next row, or by the padding. */
static void gather(const Pencil *pencil, Image image, int sums, Column *column) {
    const Cells *cells = pencil->cells;
    const double(*edge)[3] = pencil->frame->shape.edge;
    const size_t capacity = pencil->capacity;
    const double x_shift = image.mirrored, x_turn = image.mirrored ? -1 : 1;
    Real *to = column->array;
    for (const Row *row = pencil->rows; row < pencil->rows + pencil->row_count; row++) {
        const int32_t first = row->start[image.slot];
        const int32_t count = row->start[image.slot + 1] - first;
        const double weight = row->weight * image.sign;
        for (int32_t i = 0; i < count; i += DOUBLE_LANES) {
            const Doubles u = x_shift + x_turn * doubles_load(cells->local[0] + first + i);
            const Doubles v =
                row->shift[1] + row->turn[1] * doubles_load(cells->local[1] + first + i);
            const Doubles w =
                row->shift[2] + row->turn[2] * doubles_load(cells->local[2] + first + i);
            narrow(to + i, edge[0][0] * u + edge[0][1] * v + edge[0][2] * w);
            narrow(to + i + capacity, edge[1][1] * v + edge[1][2] * w);
            narrow(to + i + 2 * capacity, edge[2][2] * w);
            narrow(to + i + CHARGE * capacity, weight * doubles_load(cells->charge + first + i));
        }
        to += count;
    }
    for (int k = 0; k <= CHARGE; k++) { /* padding: no charge, and far away */
        const Reals padding = (Real)(k < CHARGE ? 1000 : 0) - (Reals){0};
        memcpy(to + k * capacity, &padding, sizeof padding);
    }
    column->count = (to - column->array + LANES - 1) / LANES * LANES;
    for (int k = 0; k < sums; k++)
        memset(column->array + (SUMS + k) * capacity, 0, (column->count + LANES) * sizeof(Real));
}

INLINE void scatter(const Pencil *pencil, Image image, const Column *column, int wants) {
    Doubles lane;
    UNROLL for (int k = 0; k < DOUBLE_LANES; k++) lane[k] = k;
    const Real *from = column->array + SUMS * pencil->capacity;
    for (const Row *row = pencil->rows; row < pencil->rows + pencil->row_count; row++) {
        const int32_t first = row->start[image.slot];
        const int32_t count = row->start[image.slot + 1] - first;
        const double turn[3] = {image.mirrored ? -1 : 1, row->turn[1], row->turn[2]};
        double factor[6];
        UNROLL for (int k = 0; k < sum_count(wants); k++) factor[k] =
            row->weight * image.sign * mirror_sign(first_sum(wants) + k, turn) * cube_scale;
        for (int32_t i = 0; i < count; i += DOUBLE_LANES) {
            const LaneMask inside = lane < (double)(count - i);
            UNROLL for (int k = 0; k < sum_count(wants); k++) {
                const int sum = first_sum(wants) + k;
                const Doubles value = doubles_where(inside, widen(from + k * pencil->capacity + i));
                double *to = pencil->cells->sum[sum] + first + i;
                doubles_store(to, doubles_load(to) + factor[k] * value);
            }
        }
        from += count;
    }
}

/* Position times force, which over a whole pencil is the virial of its pairs. */
static void add_virial(const Pencil *pencil, const Column *column, double x, int field,
                       double virial[6]) {
    const size_t capacity = pencil->capacity;
    Doubles total[6] = {0};
    for (const Real *at = column->array; at < column->array + column->count; at += DOUBLE_LANES) {
        const Doubles position[3] = {widen(at) + x, widen(at + capacity), widen(at + 2 * capacity)};
        Doubles force[3];
        UNROLL for (int a = 0; a < 3; a++) force[a] =
            widen(at + CHARGE * capacity) * widen(at + (SUMS + field + a) * capacity);
        UNROLL for (int k = 0; k < 6; k++) total[k] +=
            position[tensor_column[k]] * force[tensor_row[k]];
    }
    for (int k = 0; k < 6; k++)
        for (int lane = 0; lane < DOUBLE_LANES; lane++)
            virial[k] += cube_scale * total[k][lane];
}

/* A group of charges on their way through the window. */
typedef struct {
    Reals at[GROUP][4]; /* x, y, z, charge, in every lane */
    Reals sum[GROUP][6];
    Reals soft2;
    __typeof__((Reals){0} < 0) softened; /* minus the number of pairs closer than that */
} Group;

INLINE void add_pairs(const Reals gap[3], Reals inverse, Reals inverse_cube, Reals own_charge,
                      Reals other_charge, Reals *own, Reals *other, int wants) {
    if (wants & WANT_POTENTIAL) {
        *own++ += other_charge * inverse;
        *other++ += own_charge * inverse;
    }
    const Reals at_own = other_charge * inverse_cube, at_other = own_charge * inverse_cube;
    if (wants & WANT_FIELD) {
        UNROLL for (int a = 0; a < 3; a++) {
            own[a] += at_own * gap[a];
            other[a] -= at_other * gap[a];
        }
    }
    if (wants & WANT_STRESS) {
        UNROLL for (int k = 0; k < 6; k++) {
            own[k] += at_own * (gap[tensor_row[k]] * gap[tensor_column[k]]);
            other[k] += at_other * (gap[tensor_row[k]] * gap[tensor_column[k]]);
        }
    }
}

/* Adds to the sums of both sides. Each step is taken for the whole group before the next, so that
 * its long chains of dependent operations overlap. Only `adjacent` columns can hold close pairs. */
INLINE void sweep_column(Group *group, int size, const Column *column, size_t capacity,
                         bool adjacent, int wants) {
    for (Real *next = column->array; next < column->array + column->count; next += LANES) {
        Reals gap[GROUP][3], r2[GROUP], inverse[GROUP], inverse_cube[GROUP], other[6];
        UNROLL for (int g = 0; g < size; g++) {
            UNROLL for (int a = 0; a < 3; a++) gap[g][a] =
                group->at[g][a] - *(Reals *)(next + a * capacity);
            r2[g] = gap[g][0] * gap[g][0] + gap[g][1] * gap[g][1] + gap[g][2] * gap[g][2];
            if (adjacent) {
                group->softened += r2[g] < group->soft2;
                r2[g] = reals_max(r2[g], group->soft2);
            }
        }
        UNROLL for (int g = 0; g < size; g++) inverse_powers(r2[g], &inverse[g], &inverse_cube[g]);
        UNROLL for (int k = 0; k < sum_count(wants); k++) other[k] =
            *(Reals *)(next + (SUMS + k) * capacity);
        UNROLL for (int g = 0; g < size; g++)
            add_pairs(gap[g], inverse[g], inverse_cube[g], group->at[g][CHARGE],
                      *(Reals *)(next + CHARGE * capacity), group->sum[g], other, wants);
        UNROLL for (int k = 0; k < sum_count(wants); k++) *
            (Reals *)(next + (SUMS + k) * capacity) = other[k];
    }
}

/* `size` charges of the middle column, from `first` on, against the whole window. Returns whether
 * any pair was softened, other than those of each charge with itself. */
INLINE bool sweep_window(const Pencil *pencil, const Column *window, size_t first, int size,
                         int wants) {
    const size_t capacity = pencil->capacity;
    const int reach = pencil->reach;
    const Reals zero = {0};
    Real *head = window[reach].array + first;
    Group group;
    group.soft2 = (Real)(pencil->frame->soft * pencil->frame->soft) - zero;
    group.softened = zero < 0;
    /* The owned row stands in the column with half its charges, and gets half its sums. */
    UNROLL for (int g = 0; g < size; g++) {
        UNROLL for (int k = 0; k < sum_count(wants); k++) group.sum[g][k] = zero;
        UNROLL for (int k = 1; k <= CHARGE; k++) group.at[g][k] =
            head[k * capacity + g] * (Real)(k == CHARGE ? 2 : 1) - zero;
    }
    for (int dx = -reach; dx <= reach; dx++) {
        const Column column = window[reach + dx];
        UNROLL for (int g = 0; g < size; g++) group.at[g][0] =
            (Real)(head[g] - dx * pencil->frame->shape.edge[0][0]) - zero;
        if (dx >= -1 && dx <= 1)
            sweep_column(&group, size, &column, capacity, true, wants);
        else
            sweep_column(&group, size, &column, capacity, false, wants);
    }
    UNROLL for (int g = 0; g < size; g++) {
        UNROLL for (int k = 0; k < sum_count(wants); k++) head[(SUMS + k) * capacity + g] +=
            2 * reals_total(group.sum[g][k]);
    }
    return reals_total(__builtin_convertvector(group.softened, Reals)) != (Real)-size;
}

INLINE void sweep_element(const Pencil *pencil, const Column *window, int x, int wants,
                          double *virial) {
    const int32_t *start = pencil->rows[0].start + pencil->columns[x + pencil->reach].slot;
    const int32_t count = start[1] - start[0];
    for (int32_t i = 0, size; i < count; i += size) {
        size = i + GROUP <= count ? GROUP : 1;
        const bool softened = size == GROUP ? sweep_window(pencil, window, i, GROUP, wants)
                                            : sweep_window(pencil, window, i, 1, wants);
        for (int32_t charge = start[0] + i; charge < start[0] + i + size; charge++) {
            if (softened)
                pencil_mend(pencil, x, charge, wants, virial);
            if (wants & WANT_POTENTIAL) /* its pair with itself */
                pencil->cells->sum[SUM_POTENTIAL][charge] -=
                    pencil->cells->charge[charge] / pencil->frame->soft;
        }
    }
}

/* Whether the owned elements from `low` to `high` hold any charge. */
static bool any_owned(const Pencil *pencil, int low, int high) {
    const int32_t *start = pencil->rows[0].start + pencil->columns[pencil->reach].slot;
    low = low < 0 ? 0 : low;
    high = high >= pencil->length ? pencil->length - 1 : high;
    return low <= high && start[high + 1] > start[low];
}

/* Slides a window of 2 reach + 1 columns along the pencil, so that each is gathered once. */
INLINE void sweep_pencil(const Pencil *pencil, int wants, double *virial) {
    const int reach = pencil->reach, last = 2 * reach;
    if (!any_owned(pencil, 0, pencil->length))
        return;
    Column window[MAX_COLUMNS];
    UNROLL for (int k = 0; k < MAX_COLUMNS; k++) {
        const size_t first = (k < last ? k : last) * pencil->capacity * COLUMN_ARRAYS;
        window[k] = (Column){.array = (Real *)pencil->scratch + first};
    }
    for (int x = -last; x < pencil->length + last; x++) {
        const int entering = x + reach, leaving = x - reach;
        if (any_owned(pencil, x, x + last) && pencil->columns[entering + reach].sign != 0)
            gather(pencil, pencil->columns[entering + reach], sum_count(wants), &window[last]);
        if (any_owned(pencil, x, x))
            sweep_element(pencil, window, x, wants, virial);
        const Column done = window[0];
        if (done.count > 0)
            scatter(pencil, pencil->columns[leaving + reach], &done, wants);
        if (done.count > 0 && virial)
            add_virial(pencil, &done, leaving * pencil->frame->shape.edge[0][0],
                       SUM_FIELD - first_sum(wants), virial);
        memmove(window, window + 1, last * sizeof *window);
        window[last] = (Column){.array = done.array};
    }
}

#endif
