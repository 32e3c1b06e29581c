#include "pipeline/far.h"

#include <math.h>
#include <string.h>

fep3m_code far_load(Far *far, const Cells *cells, bool single) {
    const Layers load = far->solver->moments(far->solver_state, single);
    if (far->in_waves) {
        screens_owned_moments(&far->screens, cells, far->charge_scale, &load);
    } else {
        const Grid owned = layers_as_grid(&load, far->mesh);
        screens_moments(&far->screens, cells, &far->moments);
        if (far->wide)
            far_wide_load(far, &owned);
        else
            grid_copy(&owned, &far->moments, far->modes.count);
    }
    clock_record(far->clock, PHASE_SCREENS);
    const fep3m_code code = far->solver->load(far->solver_state);
    clock_record(far->clock, PHASE_SOLVE);
    return code;
}

static fep3m_code solve(Far *far, PoissonQuery query, Solution *solution) {
    const fep3m_code code = far->solver->respond(far->solver_state, query, solution);
    clock_record(far->clock, PHASE_SOLVE);
    return code;
}

/* On the elements, each form takes a response of its own. */
fep3m_code far_respond(Far *far, PoissonQuery query, Solution *solution) {
    if (far->in_waves)
        return solve(far, query, solution);
    double form[TENSOR_FORMS] = {0};
    for (int k = query.forms - 1; k >= 0; k--) {
        const Response response = k ? (Response)k : query.response;
        TRY(solve(far, (PoissonQuery){response, query.is_last && k == 0, 1}, solution));
        const Grid result = layers_as_grid(&solution->polynomials, far->mesh);
        far->tables.kind->subtract(far->tables.state, response, false, &far->moments, &result);
        form[k] = grid_dot(&far->moments, &result, far->modes.count);
        clock_record(far->clock, PHASE_TABLES);
    }
    memcpy(solution->form, form, sizeof form);
    return FEP3M_OK;
}

Evaluation far_evaluation(const Far *far, const Cells *cells, double factor) {
    return (Evaluation){
        far->mesh, &far->modes, &far->true_shape,
        cells,     far->isa,    .factor = 4 * M_PI * far->sign * factor / far->charge_scale};
}

/* One load of the moments, and all that is made from it. */
typedef struct {
    Far *far;
    const Cells *cells;
    int wants;
    double *virial;
} Pass;

static void evaluate_owned(Far *far, const Evaluation *evaluation, const Solution *solution) {
    backlog_finish(far->backlog);
    evaluate(evaluation, &solution->polynomials, far->moments.count,
             mesh_owned_cell(far->mesh, 0, 0, 0));
    clock_record(far->clock, PHASE_EVALUATE);
}

static void add_sums(const Pass *pass, const Solution *solution, double factor, double *value,
                     double *const *field) {
    Evaluation evaluation = far_evaluation(pass->far, pass->cells, factor);
    evaluation.value = value;
    evaluation.field = field;
    evaluate_owned(pass->far, &evaluation, solution);
}

static double virial_of(const Far *far, double form) {
    return 2 * M_PI * far->sign * (form / far->charge_scale / far->charge_scale);
}

/* How much of a response goes into a diagonal component of the virial. The responses are
 * derivatives at fixed times of the heat kernel. With 1 / r those times scale with the elements'
 * volume, which adds to each component a third of what the three lack of the potential. */
static double diagonal_weight(const Far *far, Response response, int axis) {
    const double third = coulomb_is_split(far->kernel) ? 0 : 1.0 / 3;
    return response == RESPONSE_POTENTIAL ? third : (stretched_axis(response) == axis) - third;
}

static void add_diagonal_stress(const Pass *pass, Response response, const Solution *solution) {
    Evaluation evaluation = far_evaluation(pass->far, pass->cells, 1);
    evaluation.diagonal = pass->cells->sum + SUM_STRESS;
    for (int d = 0; d < 3; d++)
        evaluation.diagonal_weight[d] = diagonal_weight(pass->far, response, d);
    evaluate_owned(pass->far, &evaluation, solution);
}

/* The forms that were not made are zero, which leaves the trace right for 1 / r. */
static void add_virial(const Pass *pass, const double form[TENSOR_FORMS]) {
    for (int d = 0; d < 3; d++) {
        for (int k = 0; k < FORMS; k++)
            pass->virial[d] +=
                virial_of(pass->far, diagonal_weight(pass->far, (Response)k, d) * form[k]);
        if (pass->wants & WANT_SHEAR)
            pass->virial[3 + d] += virial_of(pass->far, form[RESPONSE_XY + d]);
    }
}

/* One component of each charge's stress. */
static fep3m_code add_stress(const Pass *pass, int component) {
    const Response response = RESPONSE_XX + component;
    Solution solution;
    TRY(far_respond(pass->far, (PoissonQuery){response, .forms = 1}, &solution));
    if (component < 3)
        add_diagonal_stress(pass, response, &solution);
    else
        add_sums(pass, &solution, 1, pass->cells->sum[SUM_STRESS + component], NULL);
    return FEP3M_OK;
}

static fep3m_code add_rectangular_shear(const Pass *pass) {
    Far *far = pass->far;
    Solution solution;
    TRY(far_respond(far, (PoissonQuery){RESPONSE_SHEAR, .forms = 1}, &solution));
    const bool each = pass->wants & WANT_STRESS;
    Evaluation evaluation = far_evaluation(far, pass->cells, each ? 1 : 0.5);
    evaluation.mixed = each ? pass->cells->sum + SUM_STRESS + 3 : NULL;
    evaluation.mixed_total = each ? NULL : pass->virial + 3;
    evaluate_owned(far, &evaluation, &solution);
    return FEP3M_OK;
}

/* How many forms come with the potential. */
static int forms_of(const Far *far, int wants) {
    if (far->tilted && wants & WANT_SHEAR)
        return TENSOR_FORMS;
    return wants & WANT_DIAGONAL || (wants & WANT_VIRIAL && coulomb_is_split(far->kernel)) ? FORMS
                                                                                           : 1;
}

static bool needs_shear_pass(const Far *far, int wants) {
    return !far->tilted && wants & (WANT_STRESS | WANT_SHEAR);
}

static fep3m_code run_pass(const Pass *pass, bool single) {
    Far *far = pass->far;
    const int wants = pass->wants;
    TRY(far_load(far, pass->cells, single));
    for (int k = 0; k < (far->tilted ? 6 : 3) && wants & WANT_STRESS; k++)
        TRY(add_stress(pass, k));
    if (needs_shear_pass(far, wants))
        TRY(add_rectangular_shear(pass));

    Solution solution;
    TRY(far_respond(far, (PoissonQuery){RESPONSE_POTENTIAL, true, forms_of(far, wants)},
                    &solution));
    if (wants & WANT_STRESS && !coulomb_is_split(far->kernel))
        add_diagonal_stress(pass, RESPONSE_POTENTIAL, &solution);
    if (wants & WANT_VIRIAL)
        add_virial(pass, solution.form);
    double *potential = wants & WANT_POTENTIAL ? pass->cells->sum[SUM_POTENTIAL] : NULL;
    double *const *field = wants & WANT_FIELD ? pass->cells->sum + SUM_FIELD : NULL;
    add_sums(pass, &solution, 1, potential, far->wide ? NULL : field);
    if (!far->wide || !(wants & WANT_FIELD))
        return FEP3M_OK;
    /* The gradient of the energy is half this pass and half the transposed one. */
    add_sums(pass, &solution, 0.5, NULL, field);
    return far_wide_transposed_field(far, pass->cells);
}

fep3m_code far_reserve(Far *far, int wants, bool single) {
    const int forms = forms_of(far, wants);
    const bool several =
        wants & WANT_STRESS || needs_shear_pass(far, wants) || (forms > 1 && !far->in_waves);
    if (wants)
        far->solver->reserve(far->solver_state, (PoissonNeeds){single, several, forms});
    return far->arena->status->code;
}

fep3m_code far_sums(Far *far, const Cells *cells, int wants, bool single, double virial[6]) {
    if (wants & WANT_FIELD && far->mesh->overlap > 0)
        wants |= WANT_POTENTIAL;
    return run_pass(&(Pass){far, cells, wants, virial}, single);
}
