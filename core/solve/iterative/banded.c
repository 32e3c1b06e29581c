#include "solve/iterative/banded.h"

#include <limits.h>
#include <math.h>
#include <string.h>

fep3m_code banded_create(Banded *banded, const NodeGrid *grid, int d, int rows, int capacity) {
    *banded = (Banded){.kernels = &grid->workspace->doubles->sweep,
                       .rows = plane_size(rows),
                       .columns = grid->size[d],
                       .block = ARENA_NEW(&grid->workspace->arena, BandedBlock, capacity)};
    return banded->block ? FEP3M_OK : FEP3M_ERROR_MEMORY;
}

double *banded_append(Banded *banded, const NodeGrid *grid, int d, Range rows, Range nodes) {
    const int origin = grid->stored[d].first;
    double *matrix =
        ARENA_NEW(&grid->workspace->arena, double, range_size(rows) * range_size(nodes));
    banded->block[banded->blocks++] =
        (BandedBlock){rows, {nodes.first - origin, nodes.end - origin}, matrix, MATRIX_GENERAL};
    return matrix;
}

static bool has_parity(const BandedBlock *block) {
    const int n = range_size(block->columns);
    const double *row = block->matrix;
    double size = 0, mismatch = 0;
    for (int i = 0; i < range_size(block->rows); i++, row += n)
        for (int j = 0; j < n; j++) {
            size += fabs(row[j]);
            mismatch += fabs(row[j] - (i % 2 ? -1 : 1) * row[n - 1 - j]);
        }
    return n == range_size(block->rows) && mismatch < 1e-9 * size;
}

void banded_narrow(Banded *banded, const NodeGrid *grid) {
    banded->kernels = &grid->workspace->singles->sweep;
    for (BandedBlock *block = banded->block; block < banded->block + banded->blocks; block++) {
        block->structure = has_parity(block) ? MATRIX_PARITY_ROWS : MATRIX_GENERAL;
        for (int i = 0; i < range_size(block->rows) * range_size(block->columns); i++) {
            const float rounded = (float)((const double *)block->matrix)[i];
            memcpy((float *)block->matrix + i, &rounded, sizeof rounded);
        }
    }
}

static Product block_product(const Banded *banded, int b, bool transposed, double weight,
                             size_t lanes) {
    const BandedBlock *block = &banded->block[b];
    const int rows = range_size(block->rows), columns = range_size(block->columns);
    return (Product){.matrix = block->matrix,
                     .rows = transposed ? columns : rows,
                     .columns = transposed ? rows : columns,
                     .row_step = transposed ? 1 : columns,
                     .column_step = transposed ? columns : 1,
                     .weight = weight,
                     .structure = !transposed                              ? block->structure
                                  : block->structure == MATRIX_PARITY_ROWS ? MATRIX_PARITY_COLUMNS
                                                                           : MATRIX_GENERAL,
                     .lanes = lanes,
                     .stride = lanes};
}

static void product_along_z(const NodeGrid *grid, const Banded *banded, Product product,
                            const void *in, int added, void *out) {
    product.stride = grid->plane;
    product.added = added;
    banded->kernels->product(&product, in, out);
}

void banded_block_along_z(const NodeGrid *grid, const Banded *banded, int block, double weight,
                          const void *in, int added, void *out) {
    const Product product = block_product(banded, block, false, weight, grid->area);
    product_along_z(grid, banded, product, in, added, out);
}

static void zero_rows(int first, int end, size_t row_bytes, char *plane) {
    if (end > first)
        memset(plane + first * row_bytes, 0, (end - first) * row_bytes);
}

/* Applies a matrix or its transpose along the slow axis of a plane. */
static void sweep(const Banded *banded, bool transposed, double weight, size_t lanes,
                  const void *in, bool add, void *out) {
    const int size = transposed ? banded->columns : banded->rows;
    const size_t row_bytes = lanes * banded->kernels->bytes;
    int written = add ? size : 0;
    for (int b = 0; b < banded->blocks; b++) {
        const BandedBlock *block = &banded->block[b];
        const Range from = transposed ? block->rows : block->columns;
        const Range to = transposed ? block->columns : block->rows;
        Product product = block_product(banded, b, transposed, weight, lanes);
        product.added = written - to.first;
        zero_rows(written, to.first, row_bytes, out);
        banded->kernels->product(&product, (const char *)in + from.first * row_bytes,
                                 (char *)out + to.first * row_bytes);
        written = to.end > written ? to.end : written;
    }
    zero_rows(written, size, row_bytes, out);
}

void banded_add_in_plane(const NodeGrid *grid, const Banded *banded, int d, double weight,
                         const double *in, double *out) {
    double *const *plane = grid->workspace->plane;
    const int nx = grid->size[0], ny = grid->size[1];
    if (d == 1) {
        sweep(banded, false, weight, nx, in, true, out);
        return;
    }
    banded->kernels->transpose(nx, ny, in, false, plane[0]);
    sweep(banded, false, weight, ny, plane[0], false, plane[1]);
    banded->kernels->transpose(ny, nx, plane[1], true, out);
}

fep3m_code tensor_reserve(const Tensor *tensor, const NodeGrid *grid) {
    const Banded *banded = tensor->banded;
    int planes = 0;
    for (int b = 0; b < banded[2].blocks; b++) {
        const int rows = range_size(banded[2].block[b].rows);
        planes = rows > planes ? rows : planes;
    }
    return nodes_reserve(grid, planes, banded[0].rows, banded[1].rows);
}

/* These two keep the modes in the first scratch plane. */
static void plane_to_modes(const Workspace *workspace, const Banded banded[2], const void *nodes) {
    sweep(&banded[1], false, 1, banded[0].columns, nodes, false, workspace->plane[0]);
    banded->kernels->transpose(banded[0].columns, banded[1].rows, workspace->plane[0], false,
                               workspace->plane[1]);
    sweep(&banded[0], false, 1, banded[1].rows, workspace->plane[1], false, workspace->plane[0]);
}

static void plane_from_modes(const Workspace *workspace, const Banded banded[2], void *nodes) {
    sweep(&banded[0], true, 1, banded[1].rows, workspace->plane[0], false, workspace->plane[1]);
    banded->kernels->transpose(banded[1].rows, banded[0].columns, workspace->plane[1], false,
                               workspace->plane[0]);
    sweep(&banded[1], true, 1, banded[0].columns, workspace->plane[0], false, nodes);
}

void tensor_pass(const NodeGrid *grid, const Tensor *forward, const void *in, PlaneVisitor *visit,
                 const void *context, const Tensor *backward, void *out) {
    const Workspace *workspace = grid->workspace;
    const Banded *along_z = &(forward ? forward : backward)->banded[2];
    const size_t plane_bytes = grid->plane * along_z->kernels->bytes;
    for (int b = 0; b < along_z->blocks; b++) {
        const BandedBlock *block = &along_z->block[b];
        const size_t at = block->columns.first * plane_bytes;
        if (forward)
            banded_block_along_z(grid, along_z, b, 1, (const char *)in + at, 0, workspace->slab);
        for (int z = block->rows.first; z < block->rows.end; z++) {
            void *nodes = (char *)workspace->slab + (z - block->rows.first) * plane_bytes;
            if (forward)
                plane_to_modes(workspace, forward->banded, nodes);
            visit(context, z, workspace->plane[0]);
            if (backward)
                plane_from_modes(workspace, backward->banded, nodes);
        }
        if (backward)
            product_along_z(grid, along_z,
                            block_product(&backward->banded[2], b, true, 1, grid->area),
                            workspace->slab, INT_MAX, (char *)out + at);
    }
}
