#include "tune/model.h"

#include "tune/estimates.h"

#include <math.h>

/* The fraction of the method's own error that the time rule, and an iterative solve, may each add.
 */
static const double side_fraction = 0.25;

/* The error of the potential over that of the field, in elements. */
static const double potential_length = 0.1;

static double element_count(const int mesh[3]) {
    return (double)mesh[0] * mesh[1] * mesh[2];
}

void profile_update(ChargeProfile *profile, const ChargeStatistics *statistics, const int mesh[3]) {
    const double elements = element_count(mesh);
    profile->entries = statistics->entries;
    profile->charges = statistics->charges;
    profile->squares = statistics->squares;
    profile->pair_excess =
        fmax(1, statistics->pairs * elements / (statistics->charges * statistics->charges));
    profile->crowding_excess =
        fmax(1, statistics->crowding / statistics->squares * elements / statistics->squares);
}

double model_charge_factor(const int mesh[3], const ChargeProfile *profile) {
    return profile->error_ratio * profile->screening * profile->squares *
           sqrt(profile->crowding_excess / (element_count(mesh) * profile->entries));
}

static double length_factor(const Frame *frame, const ChargeProfile *profile) {
    return (profile->of_potentials ? potential_length * frame->unit : 1) /
           (frame->unit * frame->unit);
}

/* The RMS force error for each unit of field error on the unit mesh of tune/estimates.h. */
static double error_scale(const Parameters *parameters, const Frame *frame,
                          const ChargeProfile *profile) {
    return length_factor(frame, profile) * model_charge_factor(parameters->mesh, profile);
}

static double unit_error(const Parameters *parameters, const Domain *domain, const Frame *frame) {
    const double mesh = hypot(hypot(estimate_error(parameters, frame), parameters->tolerance),
                              estimate_split_error(parameters, frame));
    return hypot(all_near(parameters, domain) ? rounding_error : mesh,
                 parameters->single ? estimate_single_error(parameters) : 0);
}

double model_mesh_factor(const Parameters *parameters, const Domain *domain,
                         const ChargeProfile *profile) {
    const Frame frame = frame_of(parameters, domain);
    return unit_error(parameters, domain, &frame) * length_factor(&frame, profile);
}

double model_error(const Parameters *parameters, const Domain *domain,
                   const ChargeProfile *profile) {
    return model_mesh_factor(parameters, domain, profile) *
           model_charge_factor(parameters->mesh, profile);
}

double model_common_error(const Parameters *parameters, const Domain *domain,
                          const ChargeProfile *profile) {
    const Frame frame = frame_of(parameters, domain);
    return all_near(parameters, domain) ? 0
                                        : estimate_split_error(parameters, &frame) *
                                              error_scale(parameters, &frame, profile);
}

/* Sets the rest from order, reach and mesh. `allowed` is the error asked for, on the unit mesh: it
 * is the tighter bound only where the user has fixed parameters that cannot reach it. */
static void complete(Parameters *parameters, const Frame *frame, double allowed) {
    const double own = fmin(estimate_error(parameters, frame), 0.1);
    const double wanted = fmax(fmin(own, allowed), 1e-3 * own);
    /* Powers of two keep the choice from moving with the rounding of a sum over ranks. */
    parameters->tolerance = exp2(round(log2(fmax(side_fraction * wanted, 1e-12))));
    parameters->single = fmin(own, allowed) > 2.5 * estimate_single_error(parameters);
    /* A late start changes the error within its own size, so that solvers would differ by that. */
    parameters->start_late = wanted > 0.1 * own;
}

typedef struct {
    const Request *request;
    const Domain *domain;
    const ChargeProfile *profile;
    double target;
    Parameters best;
    double best_excess, best_cost; /* the excess is the error over the target, or 1 if within it */
} Search;

/* Without an overlap the energy jumps when a charge crosses a face, and that heats a simulation. At
 * reach 1 or order 3 it jumps too much for dynamics even where the forces are good enough, so those
 * are chosen only for requests that are far looser still (docs/accuracy.md). */
static double jump_penalty(const Parameters *parameters, const Parameters *fixed) {
    if (parameters->overlap > 0)
        return 1;
    return (parameters->order == 3 && !fixed->order ? 20 : 1) *
           (parameters->reach <= 1 && !fixed->reach ? 200 : 1);
}

static void consider(Search *search, Parameters parameters, const Frame *frame) {
    const ChargeProfile *profile = search->profile;
    const double scale = error_scale(&parameters, frame, profile);
    complete(&parameters, frame, search->request->accuracy / scale);
    parameters.single &= search->request->precision == FEP3M_PRECISION_AUTO
                             ? profile->charges >= LEAST_FOR_SINGLE
                             : search->request->precision == FEP3M_PRECISION_MIXED;
    parameters.charge_unit = exp2(round(0.5 * log2(profile->squares / profile->charges)));
#ifdef FEP3M_WITHOUT_HYPRE /* which multigrid needs for some boxes */
    if (parameters.solver == FEP3M_SOLVER_AUTO)
        parameters.solver = FEP3M_SOLVER_DIRECT;
#endif
    if (parameters.solver == FEP3M_SOLVER_AUTO)
        parameters.solver =
            estimate_faster_solver(&parameters, search->domain, search->request->ranks);
    const double error = unit_error(&parameters, search->domain, frame) * scale;
    const double excess =
        fmax(1, error * jump_penalty(&parameters, &search->request->fixed) / search->target);
    const double pairs =
        profile->pair_excess * profile->charges * profile->charges / element_count(parameters.mesh);
    /* Bonded pairs must not be softened just because an element is large. */
    parameters.soft_halvings = (int)fmax(0, ceil(2.0 / 3 * log2(pairs / profile->charges / 27)));
    const double cost = estimate_cost(&parameters, search->domain, profile->charges, pairs);
    /* Where nothing meets the target, a tenth off the error is worth a fifth more time. */
    const bool better =
        excess == 1 || search->best_excess == 1
            ? excess < search->best_excess || (excess == 1 && cost < search->best_cost)
            : excess * sqrt(cost) < search->best_excess * sqrt(search->best_cost);
    if (better || search->best.order == 0) {
        search->best = parameters;
        search->best_excess = excess;
        search->best_cost = cost;
    }
}

/* Whether the mesh alone can give the kernel. At a wall the images need all of 1 / r. */
static bool needs_no_near_field(const Parameters *fixed, const Domain *domain) {
    return coulomb_is_split(fixed->kernel) && !fixed->wide && !domain_walled(domain) &&
           (fixed->solver == FEP3M_SOLVER_AUTO || fixed->solver == FEP3M_SOLVER_DIRECT);
}

/* Whether the near sum may stand in for the tables. What a user fixes refers to tables. */
static bool can_do_without_tables(const Parameters *fixed, const Domain *domain) {
    return fixed->tilted && !coulomb_is_split(fixed->kernel) && !fixed->order && !fixed->reach &&
           !fixed->mesh[0] && !domain_walled(domain) && !domain_has(domain, END_OPEN) &&
           (fixed->solver == FEP3M_SOLVER_AUTO || fixed->solver == FEP3M_SOLVER_DIRECT);
}

/* With the splitting that gives the least error, found by bisection. */
static void consider_without_tables(Search *search, Parameters parameters, const Frame *frame) {
    enum { MOST_ELEMENTS = 2000, STEPS = 8 }; /* the steps are between two measured points */
    if (element_count(parameters.mesh) > MOST_ELEMENTS)
        return;
    int low = 0;
    for (int high = (SPLIT_POINTS - 1) * STEPS; low < high;) {
        const int middle = (low + high) / 2;
        double error[2];
        for (int k = 0; k < 2; k++) {
            parameters.mesh_kernel.g = split_point((double)(middle + k) / STEPS) / frame->unit;
            error[k] = estimate_error(&parameters, frame);
        }
        if (error[1] < error[0])
            low = middle + 1;
        else
            high = middle;
    }
    parameters.mesh_kernel.g = split_point((double)low / STEPS) / frame->unit;
    parameters.solver = FEP3M_SOLVER_DIRECT;
    consider(search, parameters, frame);
}

bool model_allows_gap(const Request *request) {
    const Parameters *fixed = &request->fixed;
    return !coulomb_is_split(fixed->kernel) && !fixed->wide && !request->of_potentials &&
           (fixed->solver == FEP3M_SOLVER_AUTO || fixed->solver == FEP3M_SOLVER_DIRECT);
}

/* The least gap keeps the images beyond the reach of model_finer too. */
static void consider_gaps(Search *search, Parameters parameters, const Frame *frame) {
    const int *mesh = parameters.mesh;
    const int longest = (int)fmax(mesh[0], fmax(mesh[1], mesh[2]));
    const int least = (int)fmax(fmax(3, parameters.reach + 1), ceil(0.2 * longest));
    parameters.solver = FEP3M_SOLVER_DIRECT;
    for (parameters.gap = least; parameters.gap <= fmax(least, 0.5 * longest);
         parameters.gap += 1 + longest / 16)
        if (leaves_gap(&parameters, frame))
            consider(search, parameters, frame);
}

static bool is_cluster(const Domain *domain) {
    bool open = true;
    for (int face = 0; face < 6; face++)
        open &= domain->end[face / 2][face % 2] == END_OPEN;
    return open;
}

static void consider_order(Search *search, const Parameters *parameters, const Frame *frame) {
    const Domain *domain = search->domain;
    if (!domain_has_images(domain))
        consider(search, *parameters, frame);
    if (parameters->reach > 1 && can_do_without_tables(&search->request->fixed, domain))
        consider_without_tables(search, *parameters, frame);
    if (is_cluster(domain) && model_allows_gap(search->request) && !all_near(parameters, domain))
        consider_gaps(search, *parameters, frame);
}

static void consider_mesh(Search *search, const int mesh[3]) {
    const Parameters *fixed = &search->request->fixed;
    Parameters parameters = *fixed;
    for (int d = 0; d < 3; d++)
        parameters.mesh[d] = mesh[d];
    if (search->request->free_overlap)
        parameters.overlap = USUAL_OVERLAP;
    for (parameters.reach = !needs_no_near_field(fixed, search->domain);
         parameters.reach <= MAX_REACH; parameters.reach++) {
        if (fixed->reach && parameters.reach != fixed->reach)
            continue;
        parameters.solver = parameters.reach == 0 ? FEP3M_SOLVER_DIRECT : fixed->solver;
        const Frame frame = frame_of(&parameters, search->domain);
        for (parameters.order = 3; parameters.order <= 8; parameters.order++)
            if (!fixed->order || parameters.order == fixed->order)
                consider_order(search, &parameters, &frame);
    }
}

/* Meshes of elements that are close to cubes, from one element up to many for each charge. */
static void consider_meshes(Search *search) {
    const double(*edge)[3] = search->domain->edge;
    const ChargeProfile *profile = search->profile;
    const double g = search->request->fixed.kernel.g;
    const double most = fmax(8 * profile->charges * profile->pair_excess + 512,
                             fmin(1e6, 30 * g * g * g * edge[0][0] * edge[1][1] * edge[2][2]));
    for (int lead = 0; lead < 3; lead++)
        for (int count = 1; count <= MAX_MESH; count += 1 + count / 64) {
            int mesh[3];
            for (int d = 0; d < 3; d++) {
                const double fit = edge[d][d] / edge[lead][lead] * count;
                /* The margins keep a box with simple proportions, and that box under a small
                 * strain, on one side. */
                const double whole = has_open_end(search->domain->end[d]) ? ceil(fit - 1e-3)
                                                                          : round(fit + 1e-3 * fit);
                mesh[d] = (int)fmin(MAX_MESH, fmax(1, whole));
            }
            if (element_count(mesh) > most)
                break;
            consider_mesh(search, mesh);
        }
}

Parameters model_choose(const Request *request, const Domain *domain, const ChargeProfile *profile,
                        double target) {
    Search search = {request, domain, profile, target, .best_excess = INFINITY};
    if (request->fixed.mesh[0])
        consider_mesh(&search, request->fixed.mesh);
    else
        consider_meshes(&search);
    return search.best;
}

Parameters model_finer(const Parameters *parameters, const Domain *domain,
                       const ChargeProfile *profile) {
    /* Over many charges the two errors add in squares. Over few they may line up. */
    const double gain = profile->strong_charges < 20 ? 20 : 7;
    Parameters finer = *parameters;
    finer.reach = parameters->reach == 1 ? 2 : parameters->reach;
    finer.wide = 0;
    finer.table = NULL;
    if (finer.solver == FEP3M_SOLVER_AMG)
        finer.solver = FEP3M_SOLVER_MULTIGRID;
    if (domain_tilted(domain)) /* whose tables for the iterative solvers are slow to build */
        finer.solver = FEP3M_SOLVER_DIRECT;
    const Frame frame = frame_of(parameters, domain);
    const double error = estimate_error(parameters, &frame);
    /* Tables gain several orders, and have no cutoff. */
    finer.mesh_kernel = (Coulomb){0};
    if (parameters->reach > 0 && !has_tables(parameters))
        finer.order = 3;
    /* Compact screens of the same order are finer than wide ones. */
    while (!parameters->wide && finer.order < parameters->order + 2 &&
           estimate_error(&finer, &frame) > error / gain)
        finer.order++;
    finer.single = false;
    finer.start_late = true;
    finer.tolerance = fmax(fmin(error, 0.1) / 30, 1e-12);
    return finer;
}
