#include "check.h"

#include "dirichlet.h"
#include "shared/arena.h"
#include "tables/time_rule.h"

#include <gsl/gsl_sf_legendre.h>
#include <math.h>

/* For the time rule; well below what the direct solve can resolve. */
static const double rule_tolerance = 1e-8;

/* The nodes of the elements within the reach, those on a face counted once for each side. */
enum { NEAR_ROOM = (2 * MAX_REACH + 1) * ELEMENT_ROOM };

typedef struct {
    LineScreen screen;
    double spread[NEAR_ROOM][MAX_TERMS]; /* the table's factors for it, [near node][term] */
} Factor;

typedef struct {
    const HeatKernel *heat;
    Line line;
    TimeRule rule;
    Factor factor[ELEMENT_ROOM]; /* one for each node of the screen */
    double *potential, *work;
} Check;

static int near_nodes(const HeatKernel *heat) {
    return (2 * heat->reach + 1) * (heat->basis.order + 1);
}

static void spread_term(const Check *check, int term, Factor *factor) {
    const HeatKernel *heat = check->heat;
    const int p = heat->basis.order;
    Stencil stencil;
    heat_stencil(heat, check->rule.time[term], 1, false, &stencil);
    double source[MAX_NODES], target[MAX_NODES];
    gsl_sf_legendre_Pl_array(p, 2 * factor->screen.charge_place - 1, source);
    for (int n = 0; n < near_nodes(heat); n++) {
        const int to_home = heat->reach - n / (p + 1);
        gsl_sf_legendre_Pl_array(p, 2 * check->line.place[check->line.home + n % (p + 1)] - 1,
                                 target);
        for (int out = 0; out <= p; out++)
            for (int in = 0; in <= p; in++)
                factor->spread[n][term] +=
                    target[out] * stencil_entry(&stencil, to_home, out, in) * source[in];
    }
}

static double compare_screen(const Check *check, const Factor *x, const Factor *y,
                             const Factor *z) {
    const Line *line = &check->line;
    const int p = line->order, reach = check->heat->reach, near = near_nodes(check->heat);
    const int count = (2 * reach + 1) * p + 1;
    dirichlet_solve(line, (const LineScreen *[]){&x->screen, &y->screen, &z->screen},
                    line->home - reach * p, count, check->potential, check->work);
    double largest = 0;
    for (int i = 0; i < near; i++)
        for (int j = 0; j < near; j++) {
            const double *direct =
                check->potential + ((i - i / (p + 1)) * count + j - j / (p + 1)) * count;
            for (int k = 0; k < near; k++) {
                double tabled = 0;
                for (int t = 0; t < check->rule.count; t++)
                    tabled +=
                        check->rule.weight[t] * x->spread[i][t] * y->spread[j][t] * z->spread[k][t];
                const double difference = fabs(4 * M_PI * tabled - direct[k - k / (p + 1)]);
                largest = isnan(difference) ? INFINITY : fmax(largest, difference);
            }
        }
    return largest;
}

static void compare_screens(Check *check, Comparison *comparison) {
    const HeatKernel *heat = check->heat;
    const int last = heat->wide ? heat->wide : heat->basis.order;
    Factor *factor = check->factor;
    for (int i = 0; i <= last; i++) {
        line_screen(&check->line, heat->wide, i, &factor[i].screen);
        for (int term = 0; term < check->rule.count; term++)
            spread_term(check, term, &factor[i]);
    }
    /* One screen of each class under the cube's symmetry; mirroring y puts every factor to use. */
    for (int k = 0; 2 * k <= last; k++)
        for (int j = 0; j <= k; j++)
            for (int i = 0; i <= j; i++, comparison->screens++)
                comparison->difference =
                    fmax(comparison->difference,
                         compare_screen(check, &factor[i], &factor[last - j], &factor[k]));
}

static fep3m_code compare_in(Arena *arena, const HeatKernel *heat, Comparison *comparison) {
    Check *check = ARENA_NEW(arena, Check, 1);
    if (!check)
        return arena->status->code;
    check->heat = heat;
    line_init(&check->line, heat->basis.order);
    const size_t n = check->line.inner;
    *comparison = (Comparison){.elements = (check->line.inner + 1) / heat->basis.order};
    check->potential = ARENA_NEW(arena, double, n *n *n);
    check->work = ARENA_NEW(arena, double, n *n *n);
    if (!check->potential || !check->work)
        return arena->status->code;
    if (time_rule_choose(&check->rule, heat, (double[]){1, 1, 1}, false, rule_tolerance))
        compare_screens(check, comparison);
    else
        comparison->difference = INFINITY;
    return FEP3M_OK;
}

fep3m_code compare_table(const HeatKernel *heat, Comparison *comparison, Status *status) {
    Arena arena = {.status = status};
    const fep3m_code code = compare_in(&arena, heat, comparison);
    arena_release(&arena);
    return code;
}
