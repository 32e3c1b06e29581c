/* The public calls for potentials on fixed sites. */
#include "api/handle.h"

#include <string.h>

/* Sources that are no targets share an ID, as the parts of one charge do. So the near sum leaves
 * alone those that are close to each other, like a shell on its core. */
enum { SOURCE_ID = -1 };

/* The options that fix parameters are for fep3m_compute. Only the direct solver is exactly linear.
 */
static Request request_for_sites(const Request *given, double accuracy) {
    const Parameters fixed = {
        .solver = FEP3M_SOLVER_DIRECT, .isa = given->fixed.isa, .threads = given->fixed.threads};
    return (Request){accuracy,
                     fixed,
                     .free_overlap = true,
                     .precision = given->precision,
                     .ranks = given->ranks,
                     .of_potentials = true};
}

static fep3m_code copy_sites(Sites *sites, const fep3m_sites *given) {
    Arena *arena = &sites->arena;
    const size_t room = given->count;
    if (!ARENA_RESERVE(arena, sites->entry, room) || !ARENA_RESERVE(arena, sites->role, room) ||
        !ARENA_RESERVE(arena, sites->id, room) || !ARENA_RESERVE(arena, sites->charge, room) ||
        !ARENA_RESERVE(arena, sites->position, 3 * room) ||
        !ARENA_RESERVE(arena, sites->wall_potential, room))
        return FEP3M_ERROR_MEMORY;
    sites->given_count = given->count;
    sites->count = 0;
    for (int32_t entry = 0; entry < given->count; entry++) {
        const int role = given->role ? given->role[entry] : FEP3M_SOURCE | FEP3M_TARGET;
        if (role > (FEP3M_SOURCE | FEP3M_TARGET))
            return FAIL(arena->status, FEP3M_ERROR_ARGUMENT,
                        "site %d has the role %d: use FEP3M_SOURCE, FEP3M_TARGET, both or 0", entry,
                        role);
        if (role == 0)
            continue;
        const int64_t i = sites->count++;
        sites->entry[i] = entry;
        sites->role[i] = (uint8_t)role;
        sites->id[i] = given->id ? given->id[entry] : entry;
        sites->charge[i] = 0;
        memcpy(sites->position + 3 * i, given->position + 3 * (size_t)entry, 3 * sizeof(double));
    }
    return FEP3M_OK;
}

static fep3m_code read_sites(fep3m *solver, const fep3m_sites *given) {
    Sites *sites = &solver->sites;
    Status *status = &solver->status;
    fep3m_sites own;
    TRY(READ_STRUCT(&own, given, fep3m_sites, time_step, status));
    sites->time_step = own.time_step != 0;
    if (coulomb_is_split(solver->request.fixed.kernel))
        return FAIL(status, FEP3M_ERROR_UNSUPPORTED,
                    "potentials on sites are those of 1 / r: use a solver without split_g");
    if (!(own.accuracy > 0) || isinf(own.accuracy))
        return FAIL(status, FEP3M_ERROR_ARGUMENT,
                    "the accuracy %g of the sites is out of range: give a positive one",
                    own.accuracy);
    TRY(check_arrays(&(Entries){"fep3m_sites", own.count, .position = own.position, .values = &own},
                     status));
    TRY(copy_sites(sites, &own));
    sites->request = request_for_sites(&solver->request, own.accuracy);

    const fep3m_charges as_charges = sites_as_charges(sites);
    fep3m_charges checked;
    TRY(read_charges(solver, &as_charges, &checked, &(bool){false}));
    int rank;
    MPI_Comm_rank(solver->comm, &rank);
    for (int64_t i = 0; i < sites->count; i++) {
        const bool target = sites->role[i] & FEP3M_TARGET;
        sites->wall_potential[i] = target && domain_walled(&solver->box)
                                       ? walls_potential(solver->walls, sites->position + 3 * i)
                                       : 0;
        sites->id[i] = !target ? SOURCE_ID : sites->id[i] + (own.id ? 0 : (int64_t)rank << 32);
    }
    TRY(rotate_charges(&solver->rotation, &checked, &solver->arena));
    memmove(sites->position, checked.position, 3 * sites->count * sizeof(double));
    return FEP3M_OK;
}

fep3m_code fep3m_set_sites(fep3m *solver, const fep3m_sites *sites) {
    TRY(begin_call(solver));
    Sites *own = &solver->sites;
    own->comm = solver->comm;
    own->arena.status = &solver->status;
    own->clock = &solver->clock;
    const double accuracy = own->request.accuracy;
    own->box = solver->box;
    own->distributed = false;
    read_sites(solver, sites);
    own->is_set = status_agree(&solver->status, solver->comm) == FEP3M_OK &&
                  require_same((double[]){own->request.accuracy, own->time_step}, 2,
                               "settings of the sites", solver->comm, &solver->status) == FEP3M_OK;
    if (!own->is_set || own->request.accuracy != accuracy)
        tune_forget(&own->tuning);
    MPI_Allreduce(&(int){own->count > 0}, &own->any, 1, MPI_INT, MPI_LOR, solver->comm);
    clock_record(&solver->clock, PHASE_DISTRIBUTE);
    return solver->status.code;
}

static fep3m_code require_sites(fep3m *solver) {
    TRY(begin_call(solver));
    if (!solver->sites.is_set)
        return FAIL(&solver->status, FEP3M_ERROR_ARGUMENT,
                    "there are no sites: call fep3m_set_sites first");
    return FEP3M_OK;
}

static fep3m_code check_values(const Sites *sites, const double *charge, const double *potential,
                               Status *status) {
    if (sites->given_count > 0 && (!charge || !potential))
        return FAIL(status, FEP3M_ERROR_ARGUMENT,
                    "the charges or the potentials are null: pass both arrays");
    for (int64_t i = 0; i < sites->count; i++)
        if (sites->role[i] & FEP3M_SOURCE && !isfinite(charge[sites->entry[i]]))
            return FAIL(status, FEP3M_ERROR_CHARGES,
                        "site %d has the non-finite charge %g: check how the charges are set",
                        sites->entry[i], charge[sites->entry[i]]);
    return FEP3M_OK;
}

fep3m_code fep3m_compute_potentials(fep3m *solver, const double *charge, int with_walls,
                                    double *potential) {
    TRY(require_sites(solver));
    check_values(&solver->sites, charge, potential, &solver->status);
    TRY(status_agree(&solver->status, solver->comm));
    return sites_potentials(&solver->sites, charge, with_walls, potential);
}

fep3m_code fep3m_compute_matrix(fep3m *solver, double *rows) {
    TRY(require_sites(solver));
    const Clock before = solver->clock;
    const fep3m_code code = sites_matrix(&solver->sites, rows);
    solver->clock = before;
    clock_record(&solver->clock, PHASE_TUNE);
    return code;
}
