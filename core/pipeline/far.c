#include "pipeline/far.h"

#include "evaluate/evaluate.h"

#include <math.h>

void far_evaluate(Far *far, const Cells *cells, const Grid *polynomials, size_t first,
                  double factor, double *value, double *const *field) {
    const Evaluation evaluation = {.mesh = far->mesh,
                                   .modes = &far->modes,
                                   .shape = &far->shape,
                                   .cells = cells,
                                   .isa = far->isa,
                                   .factor = 4 * M_PI * factor,
                                   .value = value,
                                   .field = field};
    evaluate(&evaluation, polynomials, first);
    clock_book(far->clock, PHASE_EVALUATE);
}

static void evaluate_owned(Far *far, const Cells *cells, const Grid *polynomials, double factor,
                           double *value, double *const *field) {
    far_evaluate(far, cells, polynomials, mesh_owned_cell(far->mesh, 0, 0, 0), factor, value,
                 field);
}

static fep3m_code load(Far *far, const Cells *cells) {
    screens_moments(&far->screens, cells, &far->moments);
    if (far->wide)
        far_wide_load(far);
    else
        grid_copy(&far->result, &far->moments, far->modes.count);
    clock_book(far->clock, PHASE_SCREENS);
    return far->solver->load(far->solver_state, far->result.value);
}

/* Leaves (G - T) c, or the like, in `result`. */
static fep3m_code respond(Far *far, Response response) {
    const TableKind *tables = far->tables;
    if (!far->wide && tables->factors && far->solver->respond_less &&
        far->solver->respond_less(far->solver_state, response,
                                  tables->factors(far->table_state, response),
                                  tables->terms(far->table_state), far->result.value)) {
        clock_book(far->clock, PHASE_SOLVE);
        return FEP3M_OK;
    }
    TRY(far->solver->respond(far->solver_state, response, far->result.value));
    clock_book(far->clock, PHASE_SOLVE);
    far->tables->subtract(far->table_state, response, false, &far->moments, &far->result);
    clock_book(far->clock, PHASE_TABLES);
    return FEP3M_OK;
}

typedef struct {
    Far *far;
    const Cells *cells;
    int wants;
    double *virial;
} Stress;

static void add_stress(const Stress *stress, int component, double sign, const Grid *response) {
    Far *far = stress->far;
    if (stress->wants & WANT_STRESS)
        evaluate_owned(far, stress->cells, response, sign,
                       stress->cells->sum[SUM_STRESS + component], NULL);
    else
        stress->virial[component] +=
            sign * 2 * M_PI * grid_dot(&far->moments, response, far->modes.count);
}

/* Starts with the potential in `result`: the three diagonal kernels add up to that one. */
static fep3m_code far_stress(const Stress *stress) {
    Far *far = stress->far;
    add_stress(stress, 2, 1, &far->result);
    for (int k = 0; k < 2; k++) {
        TRY(respond(far, RESPONSE_XX + k));
        add_stress(stress, k, 1, &far->result);
        add_stress(stress, 2, -1, &far->result);
    }
    if (far->tilted) {
        for (int k = 0; k < 3; k++) {
            TRY(respond(far, RESPONSE_XY + k));
            add_stress(stress, 3 + k, 1, &far->result);
        }
        return FEP3M_OK;
    }
    TRY(respond(far, RESPONSE_SHEAR));
    for (int k = 3; k < 6; k++) {
        evaluate_mixed_derivative(&far->modes, &far->shape, tensor_row[k], tensor_column[k],
                                  &far->result, &far->derivative);
        add_stress(stress, k, 1, &far->derivative);
    }
    clock_book(far->clock, PHASE_EVALUATE);
    return FEP3M_OK;
}

fep3m_code far_sums(Far *far, const Cells *cells, int wants, double virial[6]) {
    double *potential = wants & WANT_POTENTIAL ? cells->sum[SUM_POTENTIAL] : NULL;
    double *const *field = wants & WANT_FIELD ? cells->sum + SUM_FIELD : NULL;
    TRY(load(far, cells));
    TRY(respond(far, RESPONSE_POTENTIAL));
    if (!far->wide) {
        evaluate_owned(far, cells, &far->result, 1, potential, field);
    } else { /* the gradient of the energy is half this pass and half the transposed one */
        evaluate_owned(far, cells, &far->result, 1, potential, NULL);
        evaluate_owned(far, cells, &far->result, 0.5, NULL, field);
    }
    if (wants & (WANT_STRESS | WANT_VIRIAL))
        TRY(far_stress(&(Stress){far, cells, wants, virial}));
    return far->wide && field ? far_wide_transposed_field(far, cells) : FEP3M_OK;
}
