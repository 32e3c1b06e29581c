#include "solve.h"

#include "suite.h"

#include <stdlib.h>
#include <string.h>

static int holder_of(int i, int count, int ranks, Partition partition) {
    return partition == PARTITION_CYCLIC      ? i % ranks
           : partition == PARTITION_LAST_RANK ? ranks - 1
                                              : i * ranks / count;
}

static int append(LocalCharges *local, const System *system, int i) {
    const int entry = (int)(local->charges.count + local->charges.copy_count);
    memcpy(local->position + 3 * entry, system->position + 3 * i, 3 * sizeof(double));
    local->charge[entry] = system->charge[i];
    local->id[entry] = i;
    return entry;
}

LocalCharges local_charges_new(const System *system, int rank, int ranks, Partition partition) {
    const size_t room = (size_t)system->count + system->pair_count + 1;
    LocalCharges local = {.position = calloc(3 * room, sizeof(double)),
                          .charge = calloc(room, sizeof(double)),
                          .id = calloc(room, sizeof(int64_t)),
                          .pairs = calloc(room, sizeof(fep3m_pair))};
    fep3m_charges *charges = &local.charges;
    *charges = (fep3m_charges){.size = sizeof *charges,
                               .position = local.position,
                               .charge = local.charge,
                               .id = local.id,
                               .pairs = local.pairs};
    int *entry = calloc(room, sizeof *entry);
    for (int i = 0; i < system->count; i++) {
        const bool held = holder_of(i, system->count, ranks, partition) == rank;
        entry[i] = held ? append(&local, system, i) : -1;
        charges->count += held;
    }
    for (int k = 0; k < system->pair_count; k++) {
        const fep3m_pair pair = system->pairs[k];
        int first = entry[pair.first], second = entry[pair.second];
        if (first < 0 && second < 0)
            continue;
        if (first < 0 || second < 0) {
            *(first < 0 ? &first : &second) =
                append(&local, system, first < 0 ? pair.first : pair.second);
            charges->copy_count++;
        }
        local.pairs[charges->pair_count++] = (fep3m_pair){first, second, pair.weight};
    }
    free(entry);
    return local;
}

void local_charges_free(LocalCharges *local) {
    free(local->position);
    free(local->charge);
    free(local->id);
    free(local->pairs);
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

static void place(const LocalCharges *local, const double *held, double *all, int width) {
    for (int64_t i = 0; i < local->charges.count; i++)
        memcpy(all + width * local->id[i], held + width * i, width * sizeof(double));
}

Sums solver_sums(fep3m *solver, const System *system, Run run) {
    int rank, ranks;
    MPI_Comm_rank(comm_of(run), &rank);
    MPI_Comm_size(comm_of(run), &ranks);
    LocalCharges local = local_charges_new(system, rank, ranks, run.partition);
    Sums held = sums_new((int)local.charges.count), all = sums_new(system->count);
    const fep3m_results results = {.size = sizeof results,
                                   .force = held.force,
                                   .potential = run.plain ? NULL : held.potential,
                                   .field = run.plain ? NULL : held.field,
                                   .charge_virial = run.plain ? NULL : held.charge_virial,
                                   .energy = &all.energy,
                                   .virial = all.virial,
                                   .wall_charge = all.wall_charge,
                                   .time_step = run.time_step};
    require(fep3m_compute(solver, &local.charges, &results), solver);
    place(&local, held.potential, all.potential, 1);
    place(&local, held.field, all.field, 3);
    place(&local, held.force, all.force, 3);
    place(&local, held.charge_virial, all.charge_virial, 6);
    MPI_Allreduce(MPI_IN_PLACE, all.potential, SUMS_PER_CHARGE * all.count, MPI_DOUBLE, MPI_SUM,
                  comm_of(run));
    sums_free(&held);
    local_charges_free(&local);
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
