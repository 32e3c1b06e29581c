#include "dirichlet.h"

#include "shared/blas.h"

#include <math.h>

static double multipole_potential(const Line *line, const LineScreen *const screen[3],
                                  const int node[3]) {
    double square[3][POLE_ROOM], sum = 0;
    for (int d = 0; d < 3; d++)
        for (int i = 0; i < screen[d]->poles; i++)
            square[d][i] = pow(line->place[node[d]] - screen[d]->pole_place[i], 2);
    for (int i = 0; i < screen[0]->poles; i++)
        for (int j = 0; j < screen[1]->poles; j++)
            for (int k = 0; k < screen[2]->poles; k++)
                sum += screen[0]->pole_charge[i] * screen[1]->pole_charge[j] *
                       screen[2]->pole_charge[k] / sqrt(square[0][i] + square[1][j] + square[2][k]);
    return sum;
}

static size_t inner_index(const Line *line, const int node[3]) {
    return ((size_t)(node[0] - 1) * line->inner + node[1] - 1) * line->inner + node[2] - 1;
}

/* Moves the given values on the face where `axis` has the node `end` to the right-hand side. */
static void load_face(const Line *line, const LineScreen *const screen[3], int axis, int end,
                      double *load) {
    const int u = (axis + 1) % 3, v = (axis + 2) % 3, inward = end ? -1 : 1;
    int node[3];
    for (node[u] = 1; node[u] <= line->inner; node[u]++)
        for (node[v] = 1; node[v] <= line->inner; node[v]++) {
            node[axis] = end;
            const double given =
                line->mass[node[u]] * line->mass[node[v]] * multipole_potential(line, screen, node);
            for (int step = 0; step < line->order; step++) {
                node[axis] += inward;
                load[inner_index(line, node)] -= line->stiffness[node[axis]][end] * given;
            }
        }
}

static void assemble(const Line *line, const LineScreen *const screen[3], double *load) {
    double *next = load;
    for (int i = 1; i <= line->inner; i++)
        for (int j = 1; j <= line->inner; j++)
            for (int k = 1; k <= line->inner; k++)
                *next++ = 4 * M_PI * screen[0]->load[i] * screen[1]->load[j] * screen[2]->load[k];
    for (int face = 0; face < 6; face++)
        load_face(line, screen, face / 2, face % 2 ? line->inner + 1 : 0, load);
}

/* Applies a matrix, `before` x `after`, along all three axes. Each product maps the slowest index
 * and makes it the fastest. `from` is overwritten. */
static void transform(Matrix matrix, int before, int after, double *from, double *to) {
    const int others[3] = {before * before, before * after, after * after};
    for (int d = 0; d < 3; d++)
        blas_multiply(others[d], after, before, (Matrix){d % 2 ? to : from, others[d], true},
                      matrix, 0, d % 2 ? from : to, after);
}

void dirichlet_solve(const Line *line, const LineScreen *const screen[3], int first, int count,
                     double *potential, double *work) {
    const int n = line->inner;
    assemble(line, screen, potential);
    transform((Matrix){line->mode[0], LINE_ROOM, false}, n, n, potential, work);
    double *next = work;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            for (int k = 0; k < n; k++)
                *next++ /= line->lambda[i] + line->lambda[j] + line->lambda[k];
    transform((Matrix){line->mode[first - 1], LINE_ROOM, true}, n, count, work, potential);
}
