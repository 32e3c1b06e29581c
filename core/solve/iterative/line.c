#include "solve/iterative/line.h"

static double product_of_gaps(const Basis *basis, int i, double x) {
    double product = 1;
    for (int k = 0; k <= basis->order; k++)
        product *= k == i ? 1 : x - basis->node[k];
    return product;
}

double line_shape_function(const Line *line, int i, double x) {
    const Basis *basis = &line->basis;
    return product_of_gaps(basis, i, x) / product_of_gaps(basis, i, basis->node[i]);
}

void line_init(Line *line, const MeshAxis *axis, int order, const Chain *chain) {
    *line = (Line){.axis = *axis, .chain = chain};
    basis_init(&line->basis, order);
    for (int side = 0; side < 2; side++)
        line->padded[side] =
            axis->end[side] == END_OPEN ? chain->elements * order + chain->links : 0;
    const Basis *basis = &line->basis;
    const double *x = basis->node;
    for (int i = 0; i <= order; i++)
        for (int j = 0; j <= order; j++)
            if (j != i)
                line->slope[i][j] = basis->mass[i] * product_of_gaps(basis, i, x[i]) /
                                    (product_of_gaps(basis, j, x[j]) * (x[i] - x[j]));
    line->slope[0][0] = -0.5;
    line->slope[order][order] = 0.5;
}

/* Those of the box and of the padding, on an axis that is not periodic. */
static Range all_elements(const Line *line) {
    const int more = line->chain->elements;
    return (Range){line->padded[0] ? -more : 0, line->axis.count + (line->padded[1] ? more : 0)};
}

static LineCell link_cell(const Line *line, int cell) {
    const Range elements = all_elements(line);
    const bool high = cell >= 0;
    const int link = high ? cell - elements.end : elements.first - 1 - cell;
    const int vertex = (high ? elements.end : elements.first) * line->basis.order;
    const double conductance = 1 / line->chain->length[link];
    LineCell result = {
        .first = high ? vertex + link : vertex - link - 1,
        .nodes = 2,
        .matrix[STIFFNESS] = {{conductance, -conductance}, {-conductance, conductance}}};
    result.mass[high] = line->chain->mass[link + 1];
    result.mass[!high] = link == 0 ? line->chain->mass[0] : 0;
    return result;
}

LineCell line_cell(const Line *line, int cell) {
    if (!mesh_periodic(&line->axis) && !range_holds(all_elements(line), cell))
        return link_cell(line, cell);
    const Basis *basis = &line->basis;
    LineCell result = {.first = cell * basis->order, .nodes = basis->order + 1};
    for (int i = 0; i < result.nodes; i++) {
        result.mass[i] = basis->mass[i];
        for (int j = 0; j < result.nodes; j++) {
            result.matrix[STIFFNESS][i][j] = basis->stiffness[i][j];
            result.matrix[SLOPE][i][j] = line->slope[i][j];
            result.matrix[SLOPE_TRANSPOSED][i][j] = line->slope[j][i];
        }
    }
    return result;
}

/* The cell between a node and the next. */
static int cell_after(const Line *line, int node) {
    const Range elements = all_elements(line);
    const int order = line->basis.order, low = elements.first * order, high = elements.end * order;
    if (mesh_periodic(&line->axis) || (node >= low && node < high))
        return (node < 0 ? node - order + 1 : node) / order;
    return node < low ? elements.first + node - low : elements.end + node - high;
}

LineRow line_row(const Line *line, int node) {
    const Range all = line_nodes(line);
    const bool periodic = mesh_periodic(&line->axis);
    const int first = cell_after(line, periodic || node > all.first ? node - 1 : node);
    const int last = cell_after(line, periodic || node < all.end - 1 ? node : node - 1);
    LineRow row = {0};
    for (int c = first; c <= last; c++) {
        const LineCell cell = line_cell(line, c);
        if (c == first)
            row.columns.first = cell.first;
        row.columns.end = cell.first + cell.nodes;
        const int i = node - cell.first, shift = cell.first - row.columns.first;
        row.mass += cell.mass[i];
        for (int m = 0; m < LINE_MATRICES; m++)
            for (int j = 0; j < cell.nodes; j++)
                row.matrix[m][shift + j] += cell.matrix[m][i][j];
    }
    return row;
}

Range line_nodes(const Line *line) {
    const int last = line->axis.count * line->basis.order;
    return (Range){-line->padded[0], last + line->padded[1] + !mesh_periodic(&line->axis)};
}

Range line_owned(const Line *line, int part) {
    const MeshAxis block = mesh_axis_part(&line->axis, part, 0);
    const Range all = line_nodes(line);
    const int order = line->basis.order;
    return (Range){part == 0 ? all.first : block.first * order,
                   part == block.parts - 1 ? all.end : (block.first + block.owned) * order};
}

Range line_cells(const Line *line) {
    const Range owned = line_owned(line, line->axis.part);
    const bool closes = !mesh_periodic(&line->axis) && owned.end == line_nodes(line).end;
    return (Range){cell_after(line, owned.first), cell_after(line, owned.end - 1 - closes) + 1};
}

Range line_span(const Line *line, int first_element, int elements, int overlap) {
    const int order = line->basis.order, end = first_element + elements;
    const bool periodic = mesh_periodic(&line->axis);
    const Range all = line_nodes(line);
    return (Range){periodic || first_element > 0 ? first_element * order - overlap : all.first,
                   periodic || end < line->axis.count ? end * order + overlap + 1 : all.end};
}

bool line_grounded(const Line *line, int node) {
    const MeshAxis *axis = &line->axis;
    return (node == 0 && axis->end[0] == END_DIRICHLET) ||
           (node == axis->count * line->basis.order && axis->end[1] == END_DIRICHLET);
}

bool lines_singular(const Line line[3]) {
    for (int d = 0; d < 3; d++)
        if (line[d].axis.end[0] == END_DIRICHLET || line[d].axis.end[1] == END_DIRICHLET)
            return false;
    return true;
}
