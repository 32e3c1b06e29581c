#include "solve/iterative/cycle.h"

/* BoomerAMG solves a small last level on every rank alone. That takes one message instead of
 * dozens, and gives the same result on any number of ranks. */
enum { MOST_REPLICATED_ROWS = 1 << 15, MOST_ROWS_IN_ALL_COPIES = 1 << 17 };

/* Below order 4 a level in between costs more than it gains. */
static int lower_order(int order) {
    return order <= 3 ? 1 : order / 2;
}

/* In nodes. Nodes crowd towards the vertices as the order rises. */
static int overlap_for(int order) {
    return order > 6 ? 2 : order > 2;
}

void cycle_plan(Cycle *cycle, const Mesh *mesh, int order, const Chain *chain[3],
                const Metric *metric, bool matrix_free) {
    *cycle = (Cycle){.metric = *metric};
    double rows = 1;
    for (bool last = false; !last; order = lower_order(order)) {
        NodeGrid *grid = &cycle->level[cycle->levels++].grid;
        last = !matrix_free || order == 1;
        for (int d = 0; d < 3; d++) {
            line_init(&grid->line[d], &mesh->axis[d], order, chain[d]);
            grid->overlap[d] = last ? 0 : overlap_for(order);
            rows *= last ? range_size(line_nodes(&grid->line[d])) : 1;
        }
        nodes_measure(grid);
    }
    cycle->exact = matrix_free && fast_poisson_fits(&cycle->level[cycle->levels - 1].grid, metric);
    cycle->replicated = matrix_free && rows <= MOST_REPLICATED_ROWS &&
                        rows * mesh->ranks <= MOST_ROWS_IN_ALL_COPIES;
}

double cycle_bytes(const Cycle *cycle, bool tilted) {
    const NodeGrid *finest = &cycle->level[0].grid;
    const int planes = 2 * finest->line[2].basis.order + finest->line[2].padded[0] +
                       finest->line[2].padded[1] + 6 * SCRATCH_PLANES;
    double numbers = (double)finest->plane * planes;
    for (int l = 0; l < cycle->levels; l++) {
        const NodeGrid *grid = &cycle->level[l].grid;
        numbers += (l < cycle->levels - 1 ? 4 : 3) * (double)grid->plane * grid->size[2];
    }
    const NodeGrid *last = &cycle->level[cycle->levels - 1].grid;
    return numbers * sizeof(double) + (cycle->exact && !tilted
                                           ? fast_poisson_bytes(last)
                                           : boomeramg_bytes(last, cycle->replicated, tilted));
}

static fep3m_code create_levels(Cycle *cycle, Workspace *workspace) {
    for (int l = 0; l < cycle->levels; l++) {
        Level *level = &cycle->level[l];
        TRY(nodes_create(&level->grid, workspace));
        TRY(nodes_new_vector(&level->grid, &level->load));
        TRY(nodes_new_vector(&level->grid, &level->solution));
        TRY(nodes_new_vector(&level->grid, &level->work));
        TRY(laplacian_create(&level->laplacian, &level->grid));
        if (l == cycle->levels - 1)
            break;
        TRY(schwarz_create(&level->schwarz, &level->grid));
        TRY(transfer_create(&level->transfer, &level->grid, &level[1].grid));
    }
    return FEP3M_OK;
}

fep3m_code cycle_create(Cycle *cycle, Workspace *workspace) {
    create_levels(cycle, workspace);
    TRY(status_agree(workspace->arena.status, workspace->comm));
    const NodeGrid *last = &cycle->level[cycle->levels - 1].grid;
    if (cycle->exact)
        return fast_poisson_create(&cycle->poisson, last);
    return boomeramg_create(&cycle->amg, last, &cycle->metric, cycle->replicated);
}

void cycle_shape(Cycle *cycle, const Metric *metric) {
    cycle->metric = *metric;
    for (int l = 0; l < cycle->levels - 1; l++)
        schwarz_shape(&cycle->level[l].schwarz, metric);
}

static void find_residual(const Level *level, const Metric *metric) {
    laplacian_apply(&level->laplacian, metric, level->solution, level->work);
    nodes_combine(&level->grid, 1, level->load, -1, level->work);
}

void cycle_apply(const Cycle *cycle, double unit) {
    const Level *last = &cycle->level[cycle->levels - 1];
    for (const Level *level = cycle->level; level < last; level++) {
        nodes_zero(&level->grid, level->solution);
        schwarz_add(&level->schwarz, false, level->load, unit, level->solution);
        nodes_sum(&level->grid, level->solution);
        find_residual(level, &cycle->metric);
        transfer_restrict(&level->transfer, level->work, level[1].load);
    }
    if (cycle->exact)
        fast_poisson_apply(&cycle->poisson, &cycle->metric, last->load, last->solution);
    else
        boomeramg_apply(&cycle->amg, last->load, last->solution);
    for (int l = cycle->levels - 2; l >= 0; l--) {
        const Level *level = &cycle->level[l];
        transfer_add_interpolated(&level->transfer, level[1].solution, level->solution);
        find_residual(level, &cycle->metric);
        nodes_split(&level->grid, level->solution);
        schwarz_add(&level->schwarz, true, level->work, unit, level->solution);
        nodes_sum(&level->grid, level->solution);
    }
}
