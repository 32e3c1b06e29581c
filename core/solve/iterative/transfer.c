#include "solve/iterative/transfer.h"

/* A cell serves its nodes but the last, unless that ends the axis. */
static fep3m_code append_cell(Transfer *transfer, int d, int c) {
    const Line *fine = &transfer->fine->line[d], *coarse = &transfer->coarse->line[d];
    const LineCell to = line_cell(fine, c), from = line_cell(coarse, c);
    const bool closes = !mesh_periodic(&fine->axis) && to.first + to.nodes == line_nodes(fine).end;
    const bool same = to.nodes == from.nodes;
    const int columns = to.nodes - !closes, rows = same ? columns : from.nodes;
    const int row = from.first - transfer->coarse->stored[d].first;
    double *matrix = banded_append(&transfer->tensor.banded[d], transfer->fine, d,
                                   (Range){row, row + rows}, (Range){to.first, to.first + columns});
    if (!matrix)
        return FEP3M_ERROR_MEMORY;
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns && !line_grounded(coarse, from.first + i); j++)
            matrix[i * columns + j] =
                same ? i == j : line_shape_function(coarse, i, fine->basis.node[j]);
    return FEP3M_OK;
}

fep3m_code transfer_create(Transfer *transfer, const NodeGrid *fine, const NodeGrid *coarse) {
    *transfer = (Transfer){.fine = fine, .coarse = coarse};
    for (int d = 0; d < 3; d++) {
        const Range cells = line_cells(&fine->line[d]);
        TRY(banded_create(&transfer->tensor.banded[d], fine, d, coarse->size[d],
                          range_size(cells)));
        for (int c = cells.first; c < cells.end; c++)
            TRY(append_cell(transfer, d, c));
    }
    return tensor_reserve(&transfer->tensor, fine);
}

typedef struct {
    const NodeGrid *grid;
    const double *source;
    double *sink;
} Coarse;

static void add_plane(const void *context, int z, void *modes) {
    const Coarse *coarse = context;
    const NodeGrid *grid = coarse->grid;
    grid->workspace->doubles->sweep.transpose(grid->size[1], grid->size[0], modes, true,
                                              coarse->sink + z * grid->plane);
}

static void fetch_plane(const void *context, int z, void *modes) {
    const Coarse *coarse = context;
    const NodeGrid *grid = coarse->grid;
    grid->workspace->doubles->sweep.transpose(grid->size[0], grid->size[1],
                                              coarse->source + z * grid->plane, false, modes);
}

void transfer_restrict(const Transfer *transfer, const double *fine, double *coarse) {
    const Coarse context = {.grid = transfer->coarse, .sink = coarse};
    nodes_zero(transfer->coarse, coarse);
    tensor_pass(transfer->fine, &transfer->tensor, fine, add_plane, &context, NULL, NULL);
    nodes_sum(transfer->coarse, coarse);
}

void transfer_add_interpolated(const Transfer *transfer, const double *coarse, double *fine) {
    const Coarse context = {.grid = transfer->coarse, .source = coarse};
    nodes_split(transfer->fine, fine);
    tensor_pass(transfer->fine, NULL, NULL, fetch_plane, &context, &transfer->tensor, fine);
    nodes_sum(transfer->fine, fine);
}
