/* The solver takes moments and gives potentials on the elements, and the tables then take out their
 * part. Always in double precision. */
#include "pipeline/far.h"

#include <string.h>

static fep3m_code grids_load(Far *far, const Cells *cells, bool single) {
    (void)single;
    screens_moments(&far->screens, cells, &far->moments);
    if (far->wide)
        far_wide_load(far);
    else
        grid_copy(&far->result, &far->moments, far->modes.count);
    clock_record(far->clock, PHASE_SCREENS);
    return far->solver->load(far->solver_state, far->result.value);
}

static fep3m_code apply(Far *far, Response response, bool with_form, Solution *solution) {
    TRY(far->solver->respond(far->solver_state, response, far->result.value));
    clock_record(far->clock, PHASE_SOLVE);
    far->tables->subtract(far->table_state, response, false, &far->moments, &far->result);
    *solution = (Solution){.polynomials = layers_of_grid(&far->result)};
    if (with_form)
        solution->form[0] = grid_dot(&far->moments, &far->result, far->modes.count);
    clock_record(far->clock, PHASE_TABLES);
    return FEP3M_OK;
}

static fep3m_code grids_respond(Far *far, Response response, Solution *solution) {
    return apply(far, response, true, solution);
}

static fep3m_code grids_finish(Far *far, int wants, Solution *solution) {
    double form[FORMS] = {0};
    for (int k = wants & WANT_DIAGONAL ? FORMS - 1 : 0; k >= 0; k--) {
        TRY(apply(far, (Response)k, wants & WANT_VIRIAL, solution));
        form[k] = solution->form[0];
    }
    memcpy(solution->form, form, sizeof form);
    return FEP3M_OK;
}

const Route route_grids = {grids_load, grids_respond, grids_finish};
