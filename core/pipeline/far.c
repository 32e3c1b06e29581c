#include "pipeline/far.h"

#include <math.h>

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
    evaluate(evaluation, &solution->polynomials, far->result.count,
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
static void add_diagonal_virial(const Pass *pass, const double form[FORMS]) {
    for (int d = 0; d < 3; d++)
        for (int k = 0; k < FORMS; k++)
            pass->virial[d] +=
                virial_of(pass->far, diagonal_weight(pass->far, (Response)k, d) * form[k]);
}

static fep3m_code add_component(const Pass *pass, Response response, int component) {
    Solution solution;
    TRY(pass->far->route->respond(pass->far, response, &solution));
    if (!(pass->wants & WANT_STRESS))
        pass->virial[component] += virial_of(pass->far, solution.form[0]);
    else if (component < 3)
        add_diagonal_stress(pass, response, &solution);
    else
        add_sums(pass, &solution, 1, pass->cells->sum[SUM_STRESS + component], NULL);
    return FEP3M_OK;
}

static fep3m_code add_shear(const Pass *pass) {
    Far *far = pass->far;
    if (far->tilted) {
        for (int k = 0; k < 3; k++)
            TRY(add_component(pass, RESPONSE_XY + k, 3 + k));
        return FEP3M_OK;
    }
    Solution solution;
    TRY(far->route->respond(far, RESPONSE_SHEAR, &solution));
    const bool each = pass->wants & WANT_STRESS;
    Evaluation evaluation = far_evaluation(far, pass->cells, each ? 1 : 0.5);
    evaluation.mixed = each ? pass->cells->sum + SUM_STRESS + 3 : NULL;
    evaluation.mixed_total = each ? NULL : pass->virial + 3;
    evaluate_owned(far, &evaluation, &solution);
    return FEP3M_OK;
}

static fep3m_code run_pass(const Pass *pass, bool single) {
    Far *far = pass->far;
    const int wants = pass->wants;
    TRY(far->route->load(far, pass->cells, single));
    for (int k = 0; k < 3 && wants & WANT_STRESS; k++)
        TRY(add_component(pass, RESPONSE_XX + k, k));
    if (wants & (WANT_STRESS | WANT_SHEAR))
        TRY(add_shear(pass));

    Solution solution;
    TRY(far->route->finish(far, wants, &solution));
    if (wants & WANT_STRESS && !coulomb_is_split(far->kernel))
        add_diagonal_stress(pass, RESPONSE_POTENTIAL, &solution);
    if (wants & WANT_VIRIAL)
        add_diagonal_virial(pass, solution.form);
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
    if (wants && far->route == &route_waves)
        route_waves_reserve(far, single, wants & (WANT_STRESS | WANT_SHEAR));
    return far->arena->status->code;
}

fep3m_code far_sums(Far *far, const Cells *cells, int wants, bool single, double virial[6]) {
    if (wants & WANT_FIELD && far->mesh->overlap > 0)
        wants |= WANT_POTENTIAL;
    if (wants & WANT_VIRIAL && coulomb_is_split(far->kernel))
        wants |= WANT_DIAGONAL;
    return run_pass(&(Pass){far, cells, wants, virial}, single);
}
