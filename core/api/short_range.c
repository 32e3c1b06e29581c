/* The public calls for short-range terms. */
#include "api/handle.h"

/* The fraction of the accuracy that their rounding may take. It adds to the rest in squares. */
static const double rounding_fraction = 0.25;

fep3m_code fep3m_set_short_range(fep3m *solver, const fep3m_short_range *terms) {
    TRY(begin_call(solver));
    Status *status = &solver->status;
    fep3m_short_range given;
    Terms made = {0};
    if (READ_STRUCT(&given, terms, fep3m_short_range, shifted, status) == FEP3M_OK)
        terms_init(&made, &given, solver->request.accuracy, status);
    if (status_agree(status, solver->comm) == FEP3M_OK &&
        require_same((double[]){made.checksum}, 1, "checksum of the short-range terms",
                     solver->comm, status) == FEP3M_OK)
        short_range_set_terms(&solver->short_range, &made);
    else
        arena_release(&made.arena);
    return status->code;
}

static fep3m_code require_terms(fep3m *solver) {
    if (solver->short_range.terms.types == 0)
        return FAIL(&solver->status, FEP3M_ERROR_ARGUMENT,
                    "there are no short-range terms: call fep3m_set_short_range first");
    return FEP3M_OK;
}

fep3m_code fep3m_tabulate_short_range(fep3m *solver, int32_t first_type, int32_t second_type,
                                      int64_t count, const double *distance, double *energy,
                                      double *force) {
    enum { BATCH = 64 };
    TRY(begin_call(solver));
    TRY(require_terms(solver));
    const Terms *terms = &solver->short_range.terms;
    if (first_type >= terms->types || second_type >= terms->types || count < 0 ||
        (count > 0 && !(distance && energy && force)))
        return FAIL(&solver->status, FEP3M_ERROR_ARGUMENT,
                    "the types %d and %d cannot be tabulated at %lld distances: give types below "
                    "%d, and all three arrays",
                    first_type, second_type, (long long)count, terms->types);
    for (int64_t first = 0; first < count; first += BATCH) {
        const int size = count - first < BATCH ? (int)(count - first) : BATCH;
        size_t index[BATCH];
        double r2[BATCH];
        for (int k = 0; k < size; k++) {
            index[k] =
                terms_index(terms, terms_kind(terms, first_type), terms_kind(terms, second_type));
            r2[k] = distance[first + k] * distance[first + k];
        }
        ISA_SELECT(evaluate_terms, solver->short_range.isa)
        (terms, size, index, r2, energy + first, force + first);
        for (int k = 0; k < size; k++)
            force[first + k] *= distance[first + k];
    }
    return FEP3M_OK;
}

static fep3m_code read_atoms(fep3m *solver, const fep3m_atoms *given, fep3m_atoms *atoms,
                             const fep3m_results *wanted) {
    Status *status = &solver->status;
    TRY(require_box(solver));
    TRY(require_terms(solver));
    TRY(READ_STRUCT(atoms, given, fep3m_atoms, same_topology, status));
    if (wanted->potential || wanted->field || wanted->wall_charge)
        return FAIL(status, FEP3M_ERROR_ARGUMENT,
                    "short-range terms have no potential, field or wall charge: leave those null");
    return check_arrays(&(Entries){"fep3m_atoms", atoms->count, atoms->copy_count,
                                   atoms->pair_count, atoms->position, "type", atoms->type,
                                   atoms->id, atoms->pairs},
                        status);
}

static double allowed_rounding(const fep3m *solver, bool time_step) {
    const Request *request = &solver->request;
    if (request->precision == FEP3M_PRECISION_DOUBLE ||
        (request->precision == FEP3M_PRECISION_AUTO && !time_step))
        return 0;
    const double taken = solver->tuning.plan ? solver->tuning.error[true] / request->accuracy : 0;
    return request->accuracy * (taken < 1 ? fmin(rounding_fraction, sqrt(1 - taken * taken)) : 0);
}

/* Collective. Fails if any rank has failed. */
static fep3m_code agree_on_job(fep3m *solver, const fep3m_results *wanted, double skin_used,
                               ShortRangeJob *job) {
    double most[] = {skin_used,
                     solver->status.code != FEP3M_OK,
                     wanted->energy || wanted->charge_energy,
                     wanted->virial || wanted->virial_diagonal || wanted->virial_trace,
                     wanted->charge_virial != NULL,
                     wanted->time_step != 0};
    MPI_Allreduce(MPI_IN_PLACE, most, sizeof most / sizeof *most, MPI_DOUBLE, MPI_MAX,
                  solver->comm);
    *job = (ShortRangeJob){.skin_used = most[0],
                           .energy = most[2] != 0,
                           .virial = most[3] != 0,
                           .atom_virial = most[4] != 0,
                           .single_error = allowed_rounding(solver, most[5] != 0),
                           .least_for_single = solver->request.precision == FEP3M_PRECISION_AUTO
                                                   ? LEAST_FOR_SINGLE
                                                   : 0};
    return most[1] != 0 ? status_agree(&solver->status, solver->comm) : FEP3M_OK;
}

fep3m_code fep3m_compute_short_range(fep3m *solver, const fep3m_atoms *atoms,
                                     const fep3m_results *results) {
    TRY(begin_call(solver));
    ShortRange *short_range = &solver->short_range;
    Status *status = &solver->status;
    fep3m_atoms checked = {0};
    fep3m_results wanted;
    double skin_used = INFINITY;
    READ_STRUCT(&wanted, results, fep3m_results, charge_energy, status);
    if (read_atoms(solver, atoms, &checked, &wanted) == FEP3M_OK) {
        skin_used = neighbours_follow(&short_range->neighbours, &checked, &short_range->terms,
                                      &solver->lattice);
        for (int64_t k = 0; k < checked.pair_count && isinf(skin_used); k++)
            if (check_pair(checked.pairs, k, checked.count, checked.copy_count, status) != FEP3M_OK)
                break;
    }
    ShortRangeJob job;
    ShortRangeResults made = {.force = wanted.force,
                              .atom_energy = wanted.charge_energy,
                              .atom_virial = wanted.charge_virial};
    if (agree_on_job(solver, &wanted, skin_used, &job) != FEP3M_OK ||
        short_range_run(short_range, &checked, &solver->lattice, job, &made) != FEP3M_OK) {
        short_range->neighbours.built = false;
        return status->code;
    }
    deliver_totals(made.energy, made.virial, &wanted);
    return FEP3M_OK;
}
