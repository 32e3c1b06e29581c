#include "tune/estimates.h"

#include "cluster/image_sum.h"
#include "shared/modes.h"
#include "tilted/cost.h"
#include "tilted/kernel.h"

#include "tune/calibration.h"

#include <math.h>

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
    const double narrowest = narrowest_width(shape);
    const double longest =
        fmax(edge_length(shape, 0), fmax(edge_length(shape, 1), edge_length(shape, 2)));
    return fmax(sqrt((2 + pow(longest / narrowest, 2 * order)) / 3),
                pow(longest_diagonal(shape) / (sqrt(3) * narrowest), 0.6 * order));
}

/* A thin overlap is a steep ramp, and a thick one takes the polynomials far outside their element.
 */
static double overlap_factor(const Parameters *parameters) {
    const double d = parameters->overlap;
    if (d == 0)
        return 1;
    return sqrt((1 + 0.03 / d) / (1 + 0.03 / USUAL_OVERLAP)) *
           pow(1 + fmax(d - 0.1, 0), parameters->order);
}

/* A power law between the measured points, and beyond them. */
static double split_error_at(int order, double gh) {
    const double index = 2 * log2(gh / split_point(0));
    const int below = (int)fmin(fmax(floor(index), 0), SPLIT_POINTS - 2);
    const double *error = split_error[order - 3] + below;
    return error[0] * pow(error[1] / error[0], index - below);
}

/* The error of the mesh alone depends on how well each edge resolves the kernel. */
static double mesh_only_error(const Parameters *parameters, const Frame *frame) {
    const double g = coulomb_in_unit(kernel_of_mesh(parameters), frame->unit).g;
    double squares = 0;
    for (int i = 0; i < 3; i++)
        squares += pow(split_error_at(parameters->order, g * edge_length(&frame->shape, i)), 2) / 3;
    if (parameters->reach > 0) /* beside a near sum, the diagonal is not found to count */
        return sqrt(squares);
    return fmax(sqrt(squares),
                split_error_at(parameters->order, g * longest_diagonal(&frame->shape) / sqrt(3)));
}

/* Kolafa and Perram's error of a cutoff sphere, which the near field holds. */
static double cutoff_error(const Parameters *parameters, const Frame *frame, Coulomb kernel) {
    if (parameters->reach == 0 || !coulomb_is_split(kernel))
        return 0;
    const double g = coulomb_in_unit(kernel, frame->unit).g;
    const double radius =
        (parameters->reach - parameters->overlap) * narrowest_width(&frame->shape);
    return 2 * exp(-g * g * radius * radius) / sqrt(radius);
}

/* Few pairs that lie beyond the near field are as close as its sphere's radius. */
static const double cube_gain = 0.12;

double estimate_error(const Parameters *parameters, const Frame *frame) {
    if (!has_tables(parameters))
        return hypot(mesh_only_error(parameters, frame),
                     cube_gain * cutoff_error(parameters, frame, parameters->mesh_kernel)) *
               overlap_factor(parameters);
    const bool iterative =
        parameters->solver == FEP3M_SOLVER_MULTIGRID || parameters->solver == FEP3M_SOLVER_AMG;
    const double(*table)[MAX_REACH] = parameters->wide ? wide_error
                                      : iterative      ? early_error
                                                       : compact_error;
    return table[parameters->order - 3][parameters->reach - 1] *
           shape_factor(&frame->shape, parameters->order) * overlap_factor(parameters);
}

double estimate_split_error(const Parameters *parameters, const Frame *frame) {
    return cutoff_error(parameters, frame, parameters->kernel);
}

double estimate_single_error(const Parameters *parameters) {
    return single_error[parameters->reach > 0];
}

/* The tetrahedron of the total degree, less its three tips beyond the order. */
static double mode_count(const Parameters *parameters) {
    const int degree = COMPACT_DEGREE(parameters->order);
    const double n = parameters->order + 1, all = degree + 1, tip = all - n;
    return parameters->wide ? n * n * n
                            : (all * (all + 1) * (all + 2) - 3 * tip * (tip + 1) * (tip + 2)) / 6;
}

/* The costs below are for each mode of each element, in a unit near a nanosecond. They are not
 * timed in a run, so that the choice can be repeated. */
static bool has_wide_vectors(const Parameters *parameters) {
    return parameters->isa == FEP3M_ISA_AVX512;
}

static double sweep_cost(const Parameters *parameters, int terms) {
    const double side = 2 * parameters->reach + 1, halo = 1 + (side - 1) / parameters->mesh[0];
    return 0.7 * terms * (parameters->order + 1) * side * halo;
}

/* The kernels are unrolled up to order 6. */
static double looping_factor(const Parameters *parameters) {
    return parameters->order > 6 ? 2 : 1;
}

static double lanes_of(const Parameters *parameters, bool single) {
    return (single ? 8 : 4) << has_wide_vectors(parameters);
}

/* To the polynomials of the whole mesh and back, and a few terms that have all their degrees. */
static double ring_correction_cost(const Parameters *parameters) {
    double degrees[3], modes = mode_count(parameters);
    for (int d = 0; d < 3; d++) {
        degrees[d] = image_degrees(parameters->mesh[d], parameters->gap, parameters->tolerance);
        modes *= parameters->mesh[d];
    }
    const double term =
        degrees[0] * degrees[1] * degrees[2] * (degrees[0] + degrees[1] + degrees[2]);
    return 4 + 0.6 * degrees[0] + 4 * term / modes;
}

/* The transforms grow with the length of the axes, until FFTW takes over. */
static double direct_cost(const Parameters *parameters, const Domain *domain) {
    const double lanes = parameters->wide ? 4 : lanes_of(parameters, parameters->single);
    double waves = 1, transforms = 0; /* for each element */
    for (int d = 0; d < 3; d++) {
        const int count = parameters->mesh[d];
        const double made = parameters->gap                ? count + parameters->gap
                            : has_open_end(domain->end[d]) ? 2 * count + 3.0 * parameters->order
                                                           : count;
        waves *= (d == 0 ? ceil(made / lanes) * lanes : made) / count;
        transforms += fmin(count, 200) * waves;
    }
    const int order = parameters->order;
    const double solve =
        transforms / lanes + (parameters->gap ? ring_correction_cost(parameters) : 0);
    if (parameters->tilted) /* the rest is in tilted_cost */
        return solve;
    if (!parameters->wide)
        return solve + looping_factor(parameters) * (parameters->reach ? 4.0 * order : 10) *
                           (order + 1) * waves / lanes;
    return solve + 10 + 3.0 * order * waves + sweep_cost(parameters, order + 2);
}

/* `base` is the cost of the solve alone, in a periodic box of cubes. */
static double iterative_cost(const Parameters *parameters, const Domain *domain, double base) {
    for (int d = 0; d < 3; d++)
        base *= has_open_end(domain->end[d]) ? 1 + 10.0 / parameters->mesh[d] : 1;
    return 10 + (parameters->tilted ? 4 * base
                                    : base + sweep_cost(parameters, 3 * parameters->order - 2));
}

/* By the counts and the network of docs/scaling.md. The direct solver sends each mode of each wave
 * through up to eight transposes, and multigrid exchanges halos some hundred times. */
static double communication_cost(const Parameters *parameters, fep3m_solver solver,
                                 const Domain *domain, int ranks) {
    const double message = 2000, side = cbrt(ranks), modes = mode_count(parameters);
    const int *mesh = parameters->mesh;
    const double elements = fmax(1, (double)mesh[0] * mesh[1] * mesh[2] / ranks);
    if (ranks == 1)
        return 0;
    if (solver != FEP3M_SOLVER_DIRECT)
        return (504 + 44 * log2(ranks)) * message / (elements * modes) + 1700 / cbrt(elements);
    const double peers = 2 * side * side <= modes ? 4 * side * side + 2 * side : 12 * side;
    double bytes = 8 * (parameters->single ? 4 : 8);
    for (int d = 0; d < 3; d++)
        bytes *= has_open_end(domain->end[d]) ? 1.7 : 1;
    return peers * message / (elements * modes) + bytes;
}

static double mesh_cost(const Parameters *parameters, fep3m_solver solver, const Domain *domain,
                        int ranks) {
    return communication_cost(parameters, solver, domain, ranks) +
           (solver == FEP3M_SOLVER_DIRECT
                ? direct_cost(parameters, domain)
                : iterative_cost(parameters, domain, solver == FEP3M_SOLVER_AMG ? 8000 : 350));
}

fep3m_solver estimate_faster_solver(const Parameters *parameters, const Domain *domain, int ranks) {
    return mesh_cost(parameters, FEP3M_SOLVER_DIRECT, domain, ranks) <=
                   mesh_cost(parameters, FEP3M_SOLVER_MULTIGRID, domain, ranks)
               ? FEP3M_SOLVER_DIRECT
               : FEP3M_SOLVER_MULTIGRID;
}

void estimate_work(const Parameters *parameters, const Domain *domain, double charges, double pairs,
                   double work[WORKS]) {
    const int *count = parameters->mesh;
    const double elements = (double)count[0] * count[1] * count[2];
    const double parts = pow(1 + 2 * parameters->overlap, 3); /* of a charge */
    double window = 1, row = 0; /* the elements that a charge meets; its own row counts twice */
    for (int d = 2; d >= 0; d--) {
        const double side = 2 * parameters->reach + 1;
        row = has_open_end(domain->end[d]) ? fmin(side, count[d]) : side;
        window *= row;
    }
    const bool with_erf =
        coulomb_is_split(parameters->kernel) || coulomb_is_split(parameters->mesh_kernel);
    const double erf_pair = parameters->single ? 20 : 7; /* in pairs of 1 / r */
    const double met = parameters->reach ? window + row + 1 : 0;
    work[WORK_PAIRS] = met * pairs * parts * parts * (with_erf ? erf_pair : 1);
    work[WORK_NEAR_CHARGES] = met * charges * parts * (with_erf ? 3 : 1);

    const double modes =
        all_near(parameters, domain) ? 0 : mode_count(parameters) * (parameters->wide ? 2 : 1);
    work[WORK_MODES] = looping_factor(parameters) * modes * charges * parts;
    work[WORK_MESH] = modes * elements * (2 + mesh_cost(parameters, parameters->solver, domain, 1));
    if (parameters->tilted)
        work[WORK_MESH] +=
            tilted_cost(parameters, domain, mode_count(parameters),
                        lanes_of(parameters, parameters->single && in_waves(parameters)));
}

double estimate_cost(const Parameters *parameters, const Domain *domain, double charges,
                     double pairs) {
    double work[WORKS], cost = 0;
    estimate_work(parameters, domain, charges, pairs, work);
    for (int k = 0; k < WORKS; k++)
        cost += work[k] * work_cost[2 * has_wide_vectors(parameters) + parameters->single][k];
    return cost;
}
