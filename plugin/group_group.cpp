#include "group_group.h"

#include <algorithm>
#include <cmath>

#include "atom.h"
#include "domain.h"
#include "force.h"
#include "kspace.h"

#include "box.h"

namespace fep3m_lammps {

void GroupGroup::note_charges() {
    const Atom *atom = lmp->atom;
    sums.clear();
    for (int i = 0; i < atom->nlocal; i++) {
        sums[atom->mask[i]][0] += atom->q[i];
        sums[atom->mask[i]][1] += atom->q[i] * atom->q[i];
    }
}

// With the run's parameters, the sums over groups add up to the run's total.
void GroupGroup::match(const Solver &main) {
    const fep3m_report report = main.report();
    if (options.order != report.order || options.reach != report.reach ||
        !std::equal(report.mesh, report.mesh + 3, options.mesh))
        solver.reset();
    options.size = sizeof options;
    options.order = report.order;
    options.reach = report.reach;
    options.wide = report.wide;
    options.solver = report.solver;
    std::copy_n(report.mesh, 3, options.mesh);
    options.overlap = report.overlap > 0 ? report.overlap : FEP3M_NO_OVERLAP;
    options.split_g = main.split_g;
    Solver::provide(solver, lmp, main.accuracy, options);
}

double GroupGroup::subtracted_energy(int group_a, int group_b) const {
    double totals[3] = {}; // the charges of A and of B, and the squares in both
    for (const auto &[mask, sum] : sums) {
        const bool in_a = (mask & group_a) == group_a, in_b = (mask & group_b) == group_b;
        totals[0] += in_a * sum[0];
        totals[1] += in_b * sum[0];
        totals[2] += (in_a && in_b) * sum[1];
    }
    MPI_Allreduce(MPI_IN_PLACE, totals, 3, MPI_DOUBLE, MPI_SUM, lmp->world);
    const KSpace *kspace = lmp->force->kspace;
    const Domain *domain = lmp->domain;
    const double g = kspace->g_ewald,
                 volume = domain->xprd * domain->yprd * domain->zprd * kspace->slab_volfactor;
    return totals[2] * g / std::sqrt(M_PI) + totals[0] * totals[1] * M_PI_2 / (g * g * volume);
}

GroupGroup::Sum GroupGroup::evaluate(const Solver &main, Sites &sites, int group_a, int group_b,
                                     bool overlap_only) {
    if (overlap_only)
        group_a = group_b = group_a | group_b;
    const int *mask = lmp->atom->mask;

    // The compute may be invoked between runs, after the atoms have changed.
    sites.forget_topology();
    fep3m_charges charges = sites.gather();
    const double *full_charge = charges.charge;
    charge.resize(charges.count + charges.copy_count);
    for (int64_t entry = 0; entry < charges.count + charges.copy_count; entry++)
        charge[entry] = (mask[sites.atom_of(entry)] & group_b) == group_b ? full_charge[entry] : 0;
    charges.charge = charge.data();

    potential.resize(charges.count + 1);
    field.resize(3 * potential.size());
    fep3m_results results = no_results();
    results.potential = potential.data();
    results.field = field.data();
    match(main);
    solver->set_box(current_box(lmp, {}));
    solver->compute(charges, results);

    double totals[4] = {};
    for (int64_t i = 0; i < charges.count; i++) {
        if ((mask[i] & group_a) != group_a)
            continue;
        totals[3] += full_charge[i] * potential[i] / 2;
        for (int axis = 0; axis < 3; axis++)
            totals[axis] += full_charge[i] * field[3 * i + axis];
    }
    MPI_Allreduce(MPI_IN_PLACE, totals, 4, MPI_DOUBLE, MPI_SUM, lmp->world);
    return {totals[3], {totals[0], totals[1], totals[2]}, subtracted_energy(group_a, group_b)};
}

} // namespace fep3m_lammps
