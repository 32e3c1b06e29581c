#include "solve.h"

#include "suite.h"

#include <stdlib.h>
#include <string.h>

static int holder_of(int i, int count, int ranks, Deal deal) {
    return deal == DEAL_ROUND ? i % ranks : deal == DEAL_TO_LAST ? ranks - 1 : i * ranks / count;
}

static int append(Share *share, const System *system, int i) {
    const int entry = (int)(share->charges.count + share->charges.copy_count);
    memcpy(share->position + 3 * entry, system->position + 3 * i, 3 * sizeof(double));
    share->charge[entry] = system->charge[i];
    share->id[entry] = i;
    return entry;
}

Share share_new(const System *system, int rank, int ranks, Deal deal) {
    const size_t room = (size_t)system->count + system->pair_count + 1;
    Share share = {.position = calloc(3 * room, sizeof(double)),
                   .charge = calloc(room, sizeof(double)),
                   .id = calloc(room, sizeof(int64_t)),
                   .pairs = calloc(room, sizeof(fep3m_pair))};
    fep3m_charges *charges = &share.charges;
    *charges = (fep3m_charges){.size = sizeof *charges,
                               .position = share.position,
                               .charge = share.charge,
                               .id = share.id,
                               .pairs = share.pairs};
    int *entry = calloc(room, sizeof *entry);
    for (int i = 0; i < system->count; i++) {
        const bool held = holder_of(i, system->count, ranks, deal) == rank;
        entry[i] = held ? append(&share, system, i) : -1;
        charges->count += held;
    }
    for (int k = 0; k < system->pair_count; k++) {
        const fep3m_pair pair = system->pairs[k];
        int first = entry[pair.first], second = entry[pair.second];
        if (first < 0 && second < 0)
            continue;
        if (first < 0 || second < 0) {
            *(first < 0 ? &first : &second) =
                append(&share, system, first < 0 ? pair.first : pair.second);
            charges->copy_count++;
        }
        share.pairs[charges->pair_count++] = (fep3m_pair){first, second, pair.weight};
    }
    free(entry);
    return share;
}

void share_free(Share *share) {
    free(share->position);
    free(share->charge);
    free(share->id);
    free(share->pairs);
}

static MPI_Comm comm_of(Run run) {
    return run.alone ? MPI_COMM_SELF : MPI_COMM_WORLD;
}

static void require(fep3m_code code, const fep3m *solver) {
    if (code == FEP3M_OK)
        return;
    skip_if_hypre_is_missing(fep3m_message(solver));
    fail_msg("code %d: %s", code, fep3m_message(solver));
}

fep3m *solver_new(const System *system, Run run) {
    fep3m *solver;
    run.options.size = sizeof run.options;
    const fep3m_code code = fep3m_create(comm_of(run), run.accuracy, &run.options, &solver);
    require(code, solver);
    require(fep3m_set_box(solver, &system->box), solver);
    return solver;
}

static void place(const Share *share, const double *held, double *all, int width) {
    for (int64_t i = 0; i < share->charges.count; i++)
        memcpy(all + width * share->id[i], held + width * i, width * sizeof(double));
}

Sums solver_sums(fep3m *solver, const System *system, Run run) {
    int rank, ranks;
    MPI_Comm_rank(comm_of(run), &rank);
    MPI_Comm_size(comm_of(run), &ranks);
    Share share = share_new(system, rank, ranks, run.deal);
    Sums held = sums_new((int)share.charges.count), all = sums_new(system->count);
    const fep3m_results results = {.size = sizeof results,
                                   .force = held.force,
                                   .potential = run.plain ? NULL : held.potential,
                                   .field = run.plain ? NULL : held.field,
                                   .charge_virial = run.plain ? NULL : held.charge_virial,
                                   .energy = &all.energy,
                                   .virial = all.virial,
                                   .wall_charge = all.wall_charge,
                                   .time_step = run.time_step};
    require(fep3m_compute(solver, &share.charges, &results), solver);
    place(&share, held.potential, all.potential, 1);
    place(&share, held.field, all.field, 3);
    place(&share, held.force, all.force, 3);
    place(&share, held.charge_virial, all.charge_virial, 6);
    MPI_Allreduce(MPI_IN_PLACE, all.potential, SUMS_PER_CHARGE * all.count, MPI_DOUBLE, MPI_SUM,
                  comm_of(run));
    sums_free(&held);
    share_free(&share);
    return all;
}

fep3m_report report_of(const fep3m *solver) {
    fep3m_report report = {.size = sizeof report};
    require(fep3m_get_report(solver, &report), solver);
    return report;
}

Sums solve(const System *system, Run run, fep3m_report *report) {
    fep3m *solver = solver_new(system, run);
    const Sums sums = solver_sums(solver, system, run);
    if (report)
        *report = report_of(solver);
    fep3m_destroy(solver);
    return sums;
}
