#include "solve/iterative/krylov.h"

#include <math.h>

fep3m_code krylov_create(Krylov *krylov, const Cycle *cycle) {
    const NodeGrid *grid = &cycle->level[0].grid;
    krylov->cycle = cycle;
    TRY(background_create(&krylov->background, grid));
    return nodes_new_vector(grid, &krylov->direction);
}

enum { HISTORY = 4 };

/* What the latest steps took off e . A e, newest first; zero for steps before the first. */
typedef struct {
    double decrease[HISTORY];
} Progress;

/* An energy this far below the goal is rounding noise, whose trend means nothing. */
static const double NEGLIGIBLE = 1e-8;

/* The error that is left is the sum of all later decreases. They are taken to fall no faster than
 * the latest ones did, nor faster than a cycle can be trusted to make them. */
static bool is_accurate(Progress *progress, double decrease, double goal) {
    const double least_ratio = 0.0025, safety = 16;
    double ratio = least_ratio;
    for (int k = HISTORY - 1; k >= 0; k--)
        progress->decrease[k] = k ? progress->decrease[k - 1] : decrease;
    for (int k = 1; k < HISTORY && progress->decrease[k] > 0; k++)
        ratio = fmax(ratio, progress->decrease[k - 1] / progress->decrease[k]);
    if (decrease <= NEGLIGIBLE * goal)
        return true;
    return progress->decrease[1] > 0 && ratio < 1 &&
           safety * decrease * ratio / (1 - ratio) <= goal;
}

static double dot(const Level *level, const double *a, const double *b) {
    return nodes_dot(&level->grid, &level->grid.counted, a, b);
}

/* Returns the preconditioned residual. */
static const double *precondition(const Krylov *krylov, const KrylovGoal *goal) {
    const Level *level = krylov->cycle->level;
    if (goal->plain)
        return level->load;
    cycle_apply(krylov->cycle, goal->unit);
    background_remove_box_mean(&krylov->background, level->solution);
    return level->solution;
}

bool krylov_solve(const Krylov *krylov, const KrylovGoal *goal, double *solution, int *iterations) {
    const Level *level = krylov->cycle->level;
    const NodeGrid *grid = &level->grid;
    double *residual = level->load, *direction = krylov->direction, *applied = level->work;
    double first_norm = 0, last_product = INFINITY;
    Progress progress = {0};
    if (!goal->adds)
        nodes_zero(grid, solution);
    nodes_zero(grid, direction);
    for (*iterations = 0;;) {
        /* Rounding keeps adding net charge, which no potential could account for. */
        background_neutralise(&krylov->background, residual);
        if (goal->history) {
            const double norm = sqrt(dot(level, residual, residual));
            first_norm = *iterations ? first_norm : norm;
            goal->history[*iterations] = norm == 0 ? 0 : norm / first_norm;
            if (goal->history[*iterations] <= goal->residual)
                return true;
        }
        if (*iterations == goal->most_iterations)
            return false;
        const double *correction = precondition(krylov, goal);
        const double product = dot(level, residual, correction);
        if (!(product > 0) || isinf(product))
            return isfinite(product) && -product <= NEGLIGIBLE * goal->energy;
        nodes_combine(grid, 1, correction, product / last_product, direction);
        last_product = product;
        laplacian_apply(&level->laplacian, &krylov->cycle->metric, direction, applied);
        const double step = product / dot(level, direction, applied);
        if (!(step > 0) || isinf(step))
            return product <= NEGLIGIBLE * goal->energy;
        nodes_combine(grid, step, direction, 1, solution);
        ++*iterations;
        if (!goal->history && is_accurate(&progress, step * product, goal->energy))
            return true;
        nodes_combine(grid, -step, applied, 1, residual);
    }
}
