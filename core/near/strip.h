/* A pair kernel's copy of some rows of a pencil, ordered by column, so that the charges that an
 * element meets are one unbroken run. */
#ifndef FEP3M_STRIP_H
#define FEP3M_STRIP_H

#include "near/inverse.h"
#include "near/pencil.h"
#include "near/term.h"

/* The arrays of a strip. Coordinates count from the corner of the owned row's element in the same
 * column, which keeps them small enough for single precision; RELATIVE_X is x from the element in
 * hand.
 */
enum { RELATIVE_X, Y, Z, CHARGE, X, COLUMN, SUMS };

/* CHUNK charges are copied at a time, as one or more pieces. Wider ones would each cross a cache
 * line. */
enum { CHUNK = 8, PIECE = LANES < 8 ? LANES : 8 };
typedef Real Piece
    __attribute__((vector_size(PIECE * sizeof(Real)), aligned(sizeof(Real)), may_alias));

/* So far out that a charge there adds nothing, yet no product becomes denormal. */
static const Real far_away = (Real)(sizeof(Real) == sizeof(float) ? 1e6 : 1e18);

/* As many Reals as a vector holds doubles. */
typedef Real Narrow
    __attribute__((vector_size(DOUBLE_LANES * sizeof(Real)), aligned(sizeof(Real)), may_alias));

typedef struct {
    const Row *rows, *end;
    Real *array;                                   /* array k starts at k * capacity */
    int32_t start[MAX_LENGTH + 2 * MAX_REACH + 1]; /* of each column, from -reach on */
} Strip;

INLINE Doubles widen(const Real *from) {
#if defined(SINGLE) && VECTOR_BYTES == 32 /* GCC would convert the two halves apart */
    return _mm256_cvtps_pd(*(const Narrow *)from);
#else
    return __builtin_convertvector(*(const Narrow *)from, Doubles);
#endif
}

/* Whole chunks are copied, and what runs over is overwritten by what follows. Most elements take
 * one, which makes the branch predictable. An axis with a mirror is square to the others. */
INLINE Real *gather_column(const Pencil *pencil, const Strip *strip, Real map[][2][4], int slot,
                           Real *to) {
    const Real *const from[4] = {pencil->staged[0], pencil->staged[1], pencil->staged[2],
                                 pencil->staged[3]};
    const size_t capacity = pencil->capacity;
    for (const Row *row = strip->rows, *end = strip->end; row < end; row++, map++) {
        const ptrdiff_t first = row->start[slot], count = row->start[slot + 1] - first;
        ptrdiff_t i = 0;
        do {
            UNROLL for (int part = 0; part < CHUNK / PIECE; part++, i += PIECE) {
                UNROLL for (int k = 0; k < 4; k++) {
                    Piece value = (*map)[1][k] * *(const Piece *)(from[k] + first + i);
                    if (k != CHARGE)
                        value += (*map)[0][k];
                    *(Piece *)(to + (k ? k : X) * capacity + i) = value;
                }
            }
        } while (i < count);
        to += count;
    }
    return to;
}

static bool same_kind(Image a, Image b) {
    return a.sign == b.sign && a.mirrored == b.mirrored;
}

/* For each row, the shifts and the factors that take the staged arrays to those of the strip. */
static void map_rows(const Pencil *pencil, const Strip *strip, Image image, Real map[][2][4]) {
    for (const Row *row = strip->rows; row < strip->end; row++, map++) {
        for (int a = 0; a < 3; a++) {
            (*map)[0][a] = (Real)(row->corner[a] +
                                  (a == 0 && image.mirrored ? pencil->frame->shape.edge[0][0] : 0));
            (*map)[1][a] = (Real)(a ? row->reflection[a] : image.mirrored ? -1 : 1);
        }
        (*map)[1][CHARGE] = (Real)(row->weight * image.sign);
    }
}

static void strip_gather(const Pencil *pencil, int sums, Strip *strip) {
    const size_t capacity = pencil->capacity;
    const int reach = pencil->reach, columns = pencil->length + 2 * reach;
    Real *to = strip->array, map[MAX_ROWS][2][4];
    Image mapped = {0};
    for (int k = 0; k < columns; k++) {
        const Image image = pencil->columns[k];
        Real *first = to;
        strip->start[k] = (int32_t)(to - strip->array);
        if (image.sign == 0 || !pencil_holds(pencil, k - 2 * reach, k))
            continue;
        if (!same_kind(image, mapped))
            map_rows(pencil, strip, mapped = image, map);
        to = gather_column(pencil, strip, map, image.slot, to);
        for (; first < to; first += LANES)
            reals_store(first + COLUMN * capacity, reals_all((Real)(k - reach)));
    }
    strip->start[columns] = (int32_t)(to - strip->array);
    for (int k = Y; k < SUMS; k++)
        reals_store(to + k * capacity, reals_all(k == COLUMN ? -2 * MAX_REACH : 0));
    for (int k = 0; k < sums; k++)
        memset(strip->array + (SUMS + k) * capacity, 0,
               (strip->start[columns] + LANES + CHUNK) * sizeof(Real));
}

/* The whole vectors that hold the charges within reach of an element. */
typedef struct {
    Real *first, *end;
} Window;

INLINE Window strip_window(const Pencil *pencil, const Strip *strip, int x) {
    const size_t capacity = pencil->capacity;
    const Real reach = (Real)pencil->reach, edge = (Real)pencil->frame->shape.edge[0][0];
    const Window window = {strip->array + (strip->start[x] & -LANES),
                           strip->array + strip->start[x + 2 * pencil->reach + 1]};
    for (Real *at = window.first; at < window.end; at += LANES) {
        const Reals offset = *(Reals *)(at + COLUMN * capacity) - (Real)x;
        *(Reals *)at = *(Reals *)(at + X * capacity) + offset * edge;
    }
    /* The two ends take in charges of other columns. */
    UNROLL for (int side = 0; side < 2; side++) {
        Real *at = side && window.end > window.first
                       ? window.first + ((window.end - window.first - 1) & -LANES)
                       : window.first;
        const Reals offset = *(Reals *)(at + COLUMN * capacity) - (Real)x;
        *(Reals *)at += reals_where(offset * offset > reach * reach, reals_all(far_away));
    }
    return window;
}

/* Adds the sums of one row's elements in a run of columns that are alike and follow each other in
 * the cells. They are first packed end to end, in arrays that have done their work. `next` is where
 * each column's next row begins. */
INLINE void scatter_run(const Pencil *pencil, const Strip *strip, const Row *row, int first,
                        int end, int32_t *next, int wants) {
    const size_t capacity = pencil->capacity;
    const int sums = sum_count(wants);
    const Image image = pencil->columns[first];
    const int32_t *start = row->start + image.slot - first;
    Real *to = strip->array;
    for (int column = first; column < end; column++) {
        const ptrdiff_t count = start[column + 1] - start[column];
        const Real *from = strip->array + SUMS * capacity + next[column];
        ptrdiff_t i = 0;
        do {
            UNROLL for (int part = 0; part < CHUNK / PIECE; part++, i += PIECE) {
                UNROLL for (int k = 0; k < sums; k++) {
                    *(Piece *)(to + k * capacity + i) = *(const Piece *)(from + k * capacity + i);
                }
            }
        } while (i < count);
        next[column] += (int32_t)count;
        to += count;
    }
    const double reflection[3] = {image.mirrored ? -1 : 1, row->reflection[1], row->reflection[2]};
    double factor[6], *sum[6];
    UNROLL for (int k = 0; k < sums; k++) {
        reals_store(to + k * capacity, reals_all(0));
        factor[k] = row->weight * image.sign * mirror_sign(first_sum(wants) + k, reflection) *
                    scale_of_sum(first_sum(wants) + k);
        sum[k] = pencil->sum[first_sum(wants) + k] + start[first];
    }
    for (ptrdiff_t i = 0; i < to - strip->array; i += DOUBLE_LANES) {
        UNROLL for (int k = 0; k < sums; k++)
            doubles_store(sum[k] + i, doubles_load(sum[k] + i) +
                                          factor[k] * widen(strip->array + k * capacity + i));
    }
}

static bool continues_run(const Pencil *pencil, const Strip *strip, int column) {
    const Image *image = &pencil->columns[column];
    return strip->start[column + 1] > strip->start[column] && same_kind(image[0], image[-1]) &&
           image[0].slot == image[-1].slot + 1;
}

/* Spoils the strip's coordinates. */
INLINE void strip_scatter(const Pencil *pencil, const Strip *strip, int wants) {
    const int columns = pencil->length + 2 * pencil->reach;
    int32_t next[MAX_LENGTH + 2 * MAX_REACH];
    memcpy(next, strip->start, sizeof next);
    for (int first = 0, end; first < columns; first = end) {
        end = first + 1;
        if (strip->start[end] == strip->start[first])
            continue;
        while (end < columns && continues_run(pencil, strip, end))
            end++;
        for (const Row *row = strip->rows; row < strip->end; row++)
            scatter_run(pencil, strip, row, first, end, next, wants);
    }
}

/* Position times force, which over a whole pencil is the virial of its pairs. */
static inline void strip_add_virial(const Pencil *pencil, const Strip *strip, int field,
                                    double virial[6]) {
    const size_t capacity = pencil->capacity;
    const double edge = pencil->frame->shape.edge[0][0];
    const Real *end = strip->array + strip->start[pencil->length + 2 * pencil->reach];
    Doubles total[6] = {0};
    for (const Real *at = strip->array; at < end; at += DOUBLE_LANES) {
        const Doubles position[3] = {widen(at + X * capacity) +
                                         edge * widen(at + COLUMN * capacity),
                                     widen(at + Y * capacity), widen(at + Z * capacity)};
        Doubles force[3];
        UNROLL for (int a = 0; a < 3; a++) force[a] =
            widen(at + CHARGE * capacity) * widen(at + (SUMS + field + a) * capacity);
        UNROLL for (int k = 0; k < 6; k++) total[k] +=
            position[tensor_column[k]] * force[tensor_row[k]];
    }
    for (int k = 0; k < 6; k++)
        for (int lane = 0; lane < DOUBLE_LANES; lane++)
            virial[k] += scale_of_sum(SUM_FIELD) * total[k][lane];
}

/* The adjacent rows, which alone can hold close pairs, and the others. */
INLINE void strips_gather(const Pencil *pencil, int wants, Strip strip[2]) {
    const Row *middle = pencil->rows + pencil->adjacent_rows;
    for (int k = 0; k < 2; k++) {
        strip[k].rows = k ? middle : pencil->rows;
        strip[k].end = k ? pencil->rows + pencil->row_count : middle;
        strip[k].array = (Real *)pencil->scratch + k * (pencil->capacity / 2);
        strip_gather(pencil, sum_count(wants), &strip[k]);
    }
}

/* `virial` may be null. */
INLINE void strips_scatter(const Pencil *pencil, int wants, const Strip strip[2], double *virial) {
    for (int k = 0; k < 2; k++) {
        if (virial)
            strip_add_virial(pencil, &strip[k], SUM_FIELD - first_sum(wants), virial);
        strip_scatter(pencil, &strip[k], wants);
    }
}

#endif
