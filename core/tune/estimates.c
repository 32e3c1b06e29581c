#include "tune/estimates.h"

#include "shared/modes.h"

#include <math.h>

/* On cubes, against an Ewald sum. [order - 3][reach - 1] */
static const double compact_error[MAX_ORDER - 2][MAX_REACH] = {
    {1.8e-2, 2.5e-3, 6.9e-4, 2.9e-4},   {4.5e-3, 2.0e-4, 4.3e-5, 1.5e-5},
    {7.4e-4, 2.0e-5, 2.7e-6, 6.9e-7},   {2.8e-4, 2.0e-6, 1.8e-7, 3.3e-8},
    {5.1e-5, 2.1e-7, 1.3e-8, 1.9e-9},   {2.4e-5, 2.3e-8, 9.5e-10, 9.5e-11},
    {4.3e-6, 2.1e-9, 6.2e-11, 5.0e-12}, {1.8e-6, 2.6e-10, 5.1e-12, 1.3e-12}};
static const double wide_error[4][MAX_REACH] = {{3.2e-1, 1.6e-1, 7.0e-2, 4.0e-2},
                                                {2.4e-1, 2.6e-2, 1.1e-2, 5.9e-3},
                                                {7.8e-2, 3.3e-3, 8.6e-4, 3.4e-4},
                                                {5.7e-2, 6.7e-4, 9.4e-5, 2.9e-5}};

static double longest_diagonal(const Shape *shape) {
    const double(*edge)[3] = shape->edge;
    double longest = 0;
    for (int sign = -1; sign <= 1; sign += 2)
        longest = fmax(longest, hypot(edge[0][0] + fabs(edge[0][1] + sign * edge[0][2]),
                                      hypot(edge[1][1] + sign * edge[1][2], edge[2][2])));
    return longest;
}

/* The error grows with an element's longest edge, or diagonal, over the shortest way across the
 * near field. The form is fitted to measurements at ratios up to 4. */
static double shape_factor(const Shape *shape, int order) {
    double longest = 0, narrowest = INFINITY;
    for (int i = 0; i < 3; i++) {
        longest =
            fmax(longest, hypot(shape->edge[0][i], hypot(shape->edge[1][i], shape->edge[2][i])));
        narrowest = fmin(narrowest, shape_width(shape, i));
    }
    return fmax(sqrt((2 + pow(longest / narrowest, 2 * order)) / 3),
                pow(longest_diagonal(shape) / (sqrt(3) * narrowest), 0.6 * order));
}

double estimate_error(const Parameters *parameters, const Shape *shape) {
    const double(*table)[MAX_REACH] = parameters->wide ? wide_error : compact_error;
    return table[parameters->order - 3][parameters->reach - 1] *
           shape_factor(shape, parameters->order);
}

/* The tetrahedron of the total degree, less its three tips beyond the order. */
static double mode_count(const Parameters *parameters) {
    const int degree = COMPACT_DEGREE(parameters->order);
    const double n = parameters->order + 1, all = degree + 1, tip = all - n;
    return parameters->wide ? n * n * n
                            : (all * (all + 1) * (all + 2) - 3 * tip * (tip + 1) * (tip + 2)) / 6;
}

/* The costs below are in ns on a 2 GHz core, for each mode of each element. They are fitted once,
 * and not timed in a run, so that the choice can be repeated. */
static bool has_wide_vectors(const Parameters *parameters) {
    return parameters->isa == FEP3M_ISA_AVX512;
}

static double sweep_cost(const Parameters *parameters, int terms) {
    const double side = 2 * parameters->reach + 1, halo = 1 + (side - 1) / parameters->mesh[0];
    return 0.7 * terms * (parameters->order + 1) * side * halo;
}

/* Tilted elements have dense blocks, to apply and to make. */
static double tilted_cost(const Parameters *parameters, const Domain *domain) {
    const int side = 2 * parameters->reach + 1;
    double waves = 1, blocks = 1;
    for (int d = 0; d < 3; d++) {
        const int count = parameters->mesh[d];
        const double period = count + (domain->end[d][0] == END_PERIODIC ? 0 : side - 1);
        waves *= (period + (d != 1 ? 2 : 0)) / count;
        blocks *= fmin(side, period) / count;
    }
    return mode_count(parameters) * (0.2 * side * waves + 15 * blocks);
}

/* The dense transforms grow with the length of the axes, and every further block along an axis has
 * to be gathered. */
static double direct_cost(const Parameters *parameters, const Domain *domain, int ranks) {
    const bool tilted = domain_tilted(domain), on_grids = tilted || parameters->wide;
    const double lanes =
        on_grids ? 4 : (parameters->single ? 8 : 4) << has_wide_vectors(parameters);
    double waves = 1, transforms = 0; /* for each element */
    for (int d = 0; d < 3; d++) {
        const int count = parameters->mesh[d];
        const double made =
            has_open_end(domain->end[d]) ? 2 * count + 3.0 * parameters->order : count;
        waves *= (d == 0 ? ceil(made / lanes) * lanes : made) / count;
        transforms += count * waves;
    }
    const int order = parameters->order;
    const double solve = (transforms + 60 * (cbrt(ranks) - 1) * waves) / lanes;
    if (!on_grids)
        return solve + 4.0 * order * (order + 1) * waves / lanes;
    return solve + 10 + 3.0 * order * waves +
           (tilted ? tilted_cost(parameters, domain) : sweep_cost(parameters, order + 2));
}

/* `base` is the cost of the solve alone, in a periodic box of cubes. */
static double iterative_cost(const Parameters *parameters, const Domain *domain, double base) {
    for (int d = 0; d < 3; d++)
        base *= has_open_end(domain->end[d]) ? 1 + 10.0 / parameters->mesh[d] : 1;
    return 10 + (domain_tilted(domain) ? 4 * base + tilted_cost(parameters, domain)
                                       : base + sweep_cost(parameters, 3 * parameters->order - 2));
}

static double mesh_cost(const Parameters *parameters, fep3m_solver solver, const Domain *domain,
                        int ranks) {
    return solver == FEP3M_SOLVER_DIRECT
               ? direct_cost(parameters, domain, ranks)
               : iterative_cost(parameters, domain, solver == FEP3M_SOLVER_AMG ? 8000 : 350);
}

fep3m_solver estimate_faster_solver(const Parameters *parameters, const Domain *domain, int ranks) {
    return mesh_cost(parameters, FEP3M_SOLVER_DIRECT, domain, ranks) <=
                   mesh_cost(parameters, FEP3M_SOLVER_MULTIGRID, domain, ranks)
               ? FEP3M_SOLVER_DIRECT
               : FEP3M_SOLVER_MULTIGRID;
}

double estimate_cost(const Parameters *parameters, const Domain *domain, double charges,
                     double pairs) {
    const int *count = parameters->mesh;
    const double elements = (double)count[0] * count[1] * count[2], modes = mode_count(parameters);
    double window = 1, row = 0; /* the elements that a charge meets; its own row counts twice */
    for (int d = 2; d >= 0; d--) {
        const double side = 2 * parameters->reach + 1;
        row = has_open_end(domain->end[d]) ? fmin(side, count[d]) : side;
        window *= row;
    }
    /* For a pair, and for copying a charge: [wide vectors][single] */
    static const double near_costs[2][2][2] = {{{1.7, 4.6}, {0.55, 1.5}},
                                               {{0.7, 2.3}, {0.23, 1.5}}};
    const double *each = near_costs[has_wide_vectors(parameters)][parameters->single];
    const double near = (window + row + 1) * (each[0] * pairs + each[1] * charges);
    if (all_near(parameters, domain))
        return near;
    const double mesh = 2 + mesh_cost(parameters, parameters->solver, domain, 1);
    return near + modes * (0.6 * charges + mesh * elements) * (parameters->wide ? 2 : 1);
}
