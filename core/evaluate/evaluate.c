#include "evaluate/evaluate.h"

void evaluate(const Evaluation *evaluation, const Grid *polynomials, size_t first) {
    EvaluateKernel *kernel = ISA_SELECT(evaluate_row, evaluation->isa);
    for (int z = 0; z < polynomials->count[2]; z++)
        for (int y = 0; y < polynomials->count[1]; y++) {
            const size_t cell = first + mesh_cell(evaluation->mesh, 0, y, z);
            kernel(evaluation, evaluation->cells->start + cell, polynomials->count[0],
                   grid_at(polynomials, 0, 0, y, z), polynomials->mode);
        }
}

static Grid one_mode(const Grid *grid, int mode) {
    Grid one = *grid;
    one.value += mode * grid->mode;
    return one;
}

/* The derivative of P_n is the sum of (2m + 1) P_m over m = n - 1, n - 3 and so on. */
void evaluate_mixed_derivative(const Modes *modes, const Shape *shape, int a, int b,
                               const Grid *from, const Grid *to) {
    const double scale = 4 * shape->inverse[a][a] * shape->inverse[b][b];
    grid_clear(to, modes->count);
    for (int mode = 0; mode < modes->count; mode++) {
        const Grid source = one_mode(from, mode);
        const uint8_t *degree = modes->degrees[mode];
        int lower[3] = {degree[0], degree[1], degree[2]};
        for (lower[a] = degree[a] - 1; lower[a] >= 0; lower[a] -= 2)
            for (lower[b] = degree[b] - 1; lower[b] >= 0; lower[b] -= 2) {
                const Grid target = one_mode(to, modes->first[lower[0]][lower[1]] + lower[2]);
                grid_add(&target, scale * (2 * lower[a] + 1) * (2 * lower[b] + 1), &source, 1);
            }
    }
}
