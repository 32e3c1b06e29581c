/* What the kernels of both precisions share. */
#ifndef FEP3M_SWEEPS_H
#define FEP3M_SWEEPS_H

#include "shared/reals.h"
#include "solve/iterative/planes.h"

/* A product keeps up to TALL by WIDE vectors of sums in registers. */
enum { TALL = 5, WIDE = 2 };

INLINE void put_row(const Product *p, int row, Reals value, Real *out) {
    Real *to = out + row * p->stride;
    reals_store(to, row < p->added ? reals_load(to) + value : value);
}

/* `rows` and `vectors` are constants where this is used. */
INLINE void product_tile(const Product *p, int first, int rows, int vectors, const Real *in,
                         Real *out) {
    const Real *matrix = (const Real *)p->matrix + first * p->row_step;
    Reals sum[TALL][WIDE] = {0};
    for (int j = 0; j < p->columns; j++) {
        Reals value[WIDE];
        UNROLL for (int v = 0; v < vectors; v++) {
            value[v] = reals_load(in + j * p->stride + v * LANES);
        }
        UNROLL for (int i = 0; i < rows; i++) {
            const Real entry = matrix[i * p->row_step + j * p->column_step];
            UNROLL for (int v = 0; v < vectors; v++) sum[i][v] += entry * value[v];
        }
    }
    UNROLL for (int i = 0; i < rows; i++) {
        UNROLL for (int v = 0; v < vectors; v++) {
            put_row(p, first + i, (Real)p->weight * sum[i][v], out + v * LANES);
        }
    }
}

INLINE void product_rows(const Product *p, int first, int rows, const Real *in, Real *out) {
    size_t lane = 0;
    for (; lane + WIDE * LANES <= p->lanes; lane += WIDE * LANES)
        product_tile(p, first, rows, WIDE, in + lane, out + lane);
    if (lane < p->lanes)
        product_tile(p, first, rows, 1, in + lane, out + lane);
}

/* Splits the rows evenly, since a short last group would leave the arithmetic units idle. */
static void general_product(const Product *given, const Real *in, Real *out) {
    const Product p = *given; /* which no store can change */
    for (int groups = (p.rows + TALL - 1) / TALL, first = 0; groups > 0; groups--) {
        const int rows = (p.rows - first) / groups;
        if (rows == TALL)
            product_rows(&p, first, TALL, in, out);
        else if (rows == 4)
            product_rows(&p, first, 4, in, out);
        else if (rows == 3)
            product_rows(&p, first, 3, in, out);
        else if (rows == 2)
            product_rows(&p, first, 2, in, out);
        else if (rows == 1)
            product_rows(&p, first, 1, in, out);
        first += rows;
    }
}

/* An entry of the matrix times the weight, in every lane. */
INLINE Reals spread_entry(const Product *p, int row, int column) {
    const Real *matrix = p->matrix;
    return (Real)p->weight * matrix[row * p->row_step + column * p->column_step] - (Reals){0};
}

enum { SIDE = 4 };
typedef Real Side __attribute__((vector_size(SIDE * sizeof(Real))));

INLINE void transpose_square(Side row[SIDE]) {
    Side pair[SIDE];
    UNROLL for (int i = 0; i < SIDE; i += 2) {
        const Side a = row[i], b = row[i + 1];
        if (sizeof(Real) == sizeof(double)) { /* each precision has its own cheap shuffles */
            pair[i] = (Side){a[0], b[0], a[2], b[2]};
            pair[i + 1] = (Side){a[1], b[1], a[3], b[3]};
        } else {
            pair[i] = (Side){a[0], b[0], a[1], b[1]};
            pair[i + 1] = (Side){a[2], b[2], a[3], b[3]};
        }
    }
    UNROLL for (int i = 0; i < 2; i++) {
        const Side a = pair[i], b = pair[i + 2];
        const bool wide = sizeof(Real) == sizeof(double);
        row[wide ? i : 2 * i] = (Side){a[0], a[1], b[0], b[1]};
        row[wide ? i + 2 : 2 * i + 1] = (Side){a[2], a[3], b[2], b[3]};
    }
}

INLINE void transpose_plane(size_t fast_size, size_t slow_size, const Real *in, bool add,
                            Real *out) {
    for (size_t i = 0; i < fast_size; i += SIDE)
        for (size_t j = 0; j < slow_size; j += SIDE) {
            Side row[SIDE], old;
            UNROLL for (int k = 0; k < SIDE; k++) {
                memcpy(&row[k], in + (j + k) * fast_size + i, sizeof(Side));
            }
            transpose_square(row);
            UNROLL for (int k = 0; k < SIDE; k++) {
                Real *to = out + (i + k) * slow_size + j;
                if (add) {
                    memcpy(&old, to, sizeof old);
                    row[k] += old;
                }
                memcpy(to, &row[k], sizeof(Side));
            }
        }
}

static void transpose(int fast_size, int slow_size, const void *in, bool add, void *out) {
    if (add)
        transpose_plane(fast_size, slow_size, in, true, out);
    else
        transpose_plane(fast_size, slow_size, in, false, out);
}

#endif
