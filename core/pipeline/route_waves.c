/* The moments go straight into the direct solver's layers. It applies the tables within its waves,
 * and the potentials come back in the same place. */
#include "pipeline/far.h"
#include "solve/direct/direct.h"

bool route_waves_reserve(Far *far, bool single, bool spare) {
    return transform_reserve(direct_transform(far->solver_state), single, spare) &&
           direct_reserve(far->solver_state, far->tables->terms(far->table_state));
}

static fep3m_code waves_load(Far *far, const Cells *cells, bool single) {
    const Transform *transform = direct_transform(far->solver_state);
    far->load = transform_layers(transform, single, false);
    screens_owned_moments(&far->screens, cells, far->charge_scale, &far->load);
    clock_record(far->clock, PHASE_SCREENS);
    transform_forward(transform, &far->load);
    clock_record(far->clock, PHASE_SOLVE);
    return FEP3M_OK;
}

static void apply(Far *far, Response response, const SeparableTerm *strained, bool spare,
                  Solution *solution) {
    const Transform *transform = direct_transform(far->solver_state);
    const Operator applied = {response, far->tables->terms(far->table_state),
                              far->tables->factors(far->table_state, response), strained};
    *solution = (Solution){.polynomials = transform_layers(transform, far->load.single, spare)};
    direct_apply(far->solver_state, &applied, &far->load, &solution->polynomials, solution->form);
    clock_record(far->clock, PHASE_TABLES);
    transform_back(transform, &solution->polynomials);
    clock_record(far->clock, PHASE_SOLVE);
}

static fep3m_code waves_respond(Far *far, Response response, Solution *solution) {
    apply(far, response, NULL, true, solution);
    return FEP3M_OK;
}

static fep3m_code waves_finish(Far *far, int wants, Solution *solution) {
    apply(far, RESPONSE_POTENTIAL,
          wants & WANT_DIAGONAL ? far->tables->strained_factors(far->table_state) : NULL, false,
          solution);
    return FEP3M_OK;
}

const Route route_waves = {waves_load, waves_respond, waves_finish};
