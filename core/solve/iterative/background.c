#include "solve/iterative/background.h"

static double charge_at(const Line *line, int node, bool slab) {
    const int ends = (line->padded[0] > 0) + (line->padded[1] > 0);
    const Range all = line_nodes(line);
    if (slab && ends > 0) {
        const bool outermost = (node == all.first && line->padded[0] > 0) ||
                               (node == all.end - 1 && line->padded[1] > 0);
        return outermost ? 1.0 / ends : 0;
    }
    double total = line->axis.count;
    for (int j = 0; ends > 0 && j <= line->chain->links; j++)
        total += ends * line->chain->mass[j];
    return line_row(line, node).mass / total;
}

fep3m_code background_create(Background *background, const NodeGrid *grid) {
    *background = (Background){.grid = grid, .needed = lines_singular(grid->line)};
    TRY(nodes_new_weights(grid, &background->ones));
    TRY(nodes_new_weights(grid, &background->charge));
    TRY(nodes_new_weights(grid, &background->mean));
    TRY(nodes_new_weights(grid, &background->box));
    const bool slab = mesh_open_axes(grid->workspace->mesh) == 1;
    for (int d = 0; d < 3; d++) {
        const Line *line = &grid->line[d];
        const Range box = {0, line->axis.count * line->basis.order};
        for (int i = 0, node = grid->stored[d].first; node < grid->stored[d].end; i++, node++) {
            const double counted = grid->counted.along[d][i];
            background->ones.along[d][i] = 1;
            background->charge.along[d][i] = charge_at(line, node, slab);
            background->mean.along[d][i] = counted * background->charge.along[d][i];
            background->box.along[d][i] = range_holds(box, node) ? counted / box.end : 0;
        }
    }
    return FEP3M_OK;
}

static void subtract(const Background *background, const Weights *measure, const Weights *spread,
                     double *vector) {
    const NodeGrid *grid = background->grid;
    if (background->needed)
        nodes_add_weights(grid, -nodes_dot(grid, measure, vector, NULL), spread, vector);
}

void background_neutralise(const Background *background, double *load) {
    subtract(background, &background->grid->counted, &background->charge, load);
}

void background_remove_mean(const Background *background, double *potential) {
    subtract(background, &background->mean, &background->ones, potential);
}

void background_remove_box_mean(const Background *background, double *potential) {
    subtract(background, &background->box, &background->ones, potential);
}
