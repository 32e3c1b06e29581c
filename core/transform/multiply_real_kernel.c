#include "shared/reals.h"
#include "transform/multiply.h"

/* A tile of sums fills the registers. */
enum { TILE = VECTOR_BYTES == 64 ? 18 : 12, WIDEST = 3, TALLEST = 6 };

INLINE void multiply_tile(const Multiplication *m, int row, int rows, int column, int vectors) {
    const Real *left = (const Real *)m->left + row * m->left_row;
    const Real *right = (const Real *)m->right + column;
    const ptrdiff_t left_row = m->left_row, left_step = m->left_step, right_row = m->right_row;
    Reals sum[TALLEST][WIDEST];
    UNROLL for (int i = 0; i < rows; i++) {
        UNROLL for (int v = 0; v < vectors; v++) sum[i][v] = reals_all(0);
    }
    for (int k = m->inner; k > 0; k--, left += left_step, right += right_row) {
        Reals line[WIDEST];
        UNROLL for (int v = 0; v < vectors; v++) line[v] = reals_load(right + v * LANES);
        UNROLL for (int i = 0; i < rows; i++) {
            UNROLL for (int v = 0; v < vectors; v++) sum[i][v] += left[i * left_row] * line[v];
        }
    }
    const ptrdiff_t product_row = m->product_row;
    Real *product = (Real *)m->product + row * product_row + column;
    UNROLL for (int i = 0; i < rows; i++) {
        UNROLL for (int v = 0; v < vectors; v++)
            reals_store(product + i * product_row + v * LANES, sum[i][v]);
    }
}

/* The rows are split evenly, since a short last tile would leave the arithmetic units idle. */
INLINE void multiply_strip(const Multiplication *m, int column, int vectors) {
    const int tallest = TILE / vectors < TALLEST ? TILE / vectors : TALLEST;
    const int tiles = (m->rows + tallest - 1) / tallest;
    const int least = m->rows / tiles, taller = m->rows - least * tiles;
    for (int tile = 0, row = 0; tile < tiles; tile++) {
        const int rows = least + (tile < taller);
        UNROLL for (int constant = 1; constant <= tallest; constant++) {
            if (rows == constant)
                multiply_tile(m, row, constant, column, vectors);
        }
        row += rows;
    }
}

void REAL_KERNEL(multiply)(const Multiplication *multiplication) {
    int left = multiplication->rows > 0 ? (multiplication->columns + LANES - 1) / LANES : 0;
    for (int column = 0; left > 0;) {
        const int vectors = left == 4 ? 2 : left < WIDEST ? left : WIDEST;
        UNROLL for (int constant = 1; constant <= WIDEST; constant++) {
            if (vectors == constant)
                multiply_strip(multiplication, column, constant);
        }
        column += vectors * LANES;
        left -= vectors;
    }
}
