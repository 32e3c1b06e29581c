#include "pipeline/far.h"

#include <math.h>

Evaluation far_evaluation(const Far *far, const Cells *cells, double factor) {
    return (Evaluation){far->mesh, &far->modes, &far->shape,
                        cells,     far->isa,    .factor = 4 * M_PI * factor / far->charge_scale};
}

/* One load of the moments, and all that is made from it. */
typedef struct {
    Far *far;
    const Cells *cells;
    int wants;
    double *virial;
} Pass;

static void evaluate_owned(Far *far, const Evaluation *evaluation, const Answer *answer) {
    evaluate(evaluation, &answer->polynomials, far->result.count,
             mesh_owned_cell(far->mesh, 0, 0, 0));
    clock_book(far->clock, PHASE_EVALUATE);
}

static void add_sums(const Pass *pass, const Answer *answer, double factor, double *value,
                     double *const *field) {
    Evaluation evaluation = far_evaluation(pass->far, pass->cells, factor);
    evaluation.value = value;
    evaluation.field = field;
    evaluate_owned(pass->far, &evaluation, answer);
}

static double virial_of(const Far *far, double form) {
    return 2 * M_PI * (form / far->charge_scale / far->charge_scale);
}

/* The three diagonal kernels add up to the potential's, so zz needs no response of its own. */
static fep3m_code add_component(const Pass *pass, Response response, int component) {
    Answer answer;
    TRY(pass->far->route->respond(pass->far, response, &answer));
    if (!(pass->wants & WANT_STRESS)) {
        pass->virial[component] += virial_of(pass->far, answer.form[0]);
        return FEP3M_OK;
    }
    add_sums(pass, &answer, 1, pass->cells->sum[SUM_STRESS + component], NULL);
    if (component < 2)
        add_sums(pass, &answer, -1, pass->cells->sum[SUM_STRESS + 2], NULL);
    return FEP3M_OK;
}

/* Without the forms of xx and yy, the whole trace goes to zz. */
static void add_diagonal(const Pass *pass, const double form[FORMS]) {
    pass->virial[0] += virial_of(pass->far, form[RESPONSE_XX]);
    pass->virial[1] += virial_of(pass->far, form[RESPONSE_YY]);
    pass->virial[2] += virial_of(pass->far, form[0] - form[RESPONSE_XX] - form[RESPONSE_YY]);
}

static fep3m_code add_shear(const Pass *pass) {
    Far *far = pass->far;
    if (far->tilted) {
        for (int k = 0; k < 3; k++)
            TRY(add_component(pass, RESPONSE_XY + k, 3 + k));
        return FEP3M_OK;
    }
    Answer answer;
    TRY(far->route->respond(far, RESPONSE_SHEAR, &answer));
    const bool each = pass->wants & WANT_STRESS;
    Evaluation evaluation = far_evaluation(far, pass->cells, each ? 1 : 0.5);
    evaluation.mixed = each ? pass->cells->sum + SUM_STRESS + 3 : NULL;
    evaluation.mixed_total = each ? NULL : pass->virial + 3;
    evaluate_owned(far, &evaluation, &answer);
    return FEP3M_OK;
}

static fep3m_code run_pass(const Pass *pass, bool single) {
    Far *far = pass->far;
    const int wants = pass->wants;
    TRY(far->route->load(far, pass->cells, single));
    for (int k = 0; k < 2 && wants & WANT_STRESS; k++)
        TRY(add_component(pass, RESPONSE_XX + k, k));
    if (wants & (WANT_STRESS | WANT_SHEAR))
        TRY(add_shear(pass));

    Answer answer;
    TRY(far->route->finish(far, wants, &answer));
    if (wants & WANT_STRESS)
        add_sums(pass, &answer, 1, pass->cells->sum[SUM_STRESS + 2], NULL);
    if (wants & WANT_VIRIAL)
        add_diagonal(pass, answer.form);
    double *potential = wants & WANT_POTENTIAL ? pass->cells->sum[SUM_POTENTIAL] : NULL;
    double *const *field = wants & WANT_FIELD ? pass->cells->sum + SUM_FIELD : NULL;
    add_sums(pass, &answer, 1, potential, far->wide ? NULL : field);
    if (!far->wide || !(wants & WANT_FIELD))
        return FEP3M_OK;
    /* The gradient of the energy is half this pass and half the transposed one. */
    add_sums(pass, &answer, 0.5, NULL, field);
    return far_wide_transposed_field(far, pass->cells);
}

fep3m_code far_reserve(Far *far, int wants) {
    for (int single = 0; single < 2 && far->route == &route_waves; single++) {
        const int part = wants_in_precision(wants, far->single, single);
        if (part)
            route_waves_reserve(far, single, part & (WANT_STRESS | WANT_SHEAR));
    }
    return far->arena->status->code;
}

fep3m_code far_sums(Far *far, const Cells *cells, int wants, double virial[6]) {
    for (int single = 0; single < 2; single++) {
        const int part = wants_in_precision(wants, far->single, single);
        if (part)
            TRY(run_pass(&(Pass){far, cells, part, virial}, single));
    }
    return FEP3M_OK;
}
