#include "group_group.h"

#include <algorithm>
#include <cmath>

#include "atom.h"
#include "compute.h"
#include "force.h"

#include "box.h"

namespace fep3m_lammps {

double GroupGroup::splitting(LAMMPS *lmp) {
    return 1e4 / lmp->force->angstrom;
}

void GroupGroup::note_charges() {
    const Atom *atom = lmp->atom;
    squares.clear();
    for (int i = 0; i < atom->nlocal; i++)
        squares[atom->mask[i]] += atom->q[i] * atom->q[i];
}

// The compute keeps its keywords private, so see whether it calls us.
void GroupGroup::warn_of_computes_without_kspace() {
    for (Compute *compute : all_computes(lmp)) {
        if (std::string(compute->style) != "group/group")
            continue;
        probing = true;
        called = false;
        compute->compute_scalar();
        probing = false;
        // What the probe left in the compute is no result.
        compute->invoked_scalar = compute->invoked_vector = -1;
        compute->invoked_flag = 0;
        if (!called)
            warn(lmp,
                 "Compute %s has no Coulomb part with kspace_style fep3m unless it is given "
                 "kspace yes",
                 compute->id);
    }
}

// With the run's parameters, the sums over groups add up to the run's total.
void GroupGroup::match(const Solver &main) {
    const fep3m_report report = main.report();
    if (solver && solver->accuracy == main.accuracy && solver->threads == main.threads &&
        options.order == report.order && options.reach == report.reach &&
        std::equal(report.mesh, report.mesh + 3, options.mesh))
        return;
    options.size = sizeof options;
    options.order = report.order;
    options.reach = report.reach;
    options.wide = report.wide;
    options.solver = report.solver;
    std::copy_n(report.mesh, 3, options.mesh);
    solver = std::make_unique<Solver>(lmp, main.accuracy, options);
}

double GroupGroup::self_energy(int groups) const {
    double sum = 0;
    for (const auto &[mask, square] : squares)
        if ((mask & groups) == groups)
            sum += square;
    MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_DOUBLE, MPI_SUM, lmp->world);
    return sum * splitting(lmp) / std::sqrt(M_PI);
}

GroupGroup::Sum GroupGroup::evaluate(const Solver &main, Sites &sites, int group_a, int group_b,
                                     bool overlap_only) {
    called = true;
    if (probing)
        return {};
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
    fep3m_results results = {};
    results.size = sizeof results;
    results.potential = potential.data();
    results.field = field.data();
    match(main);
    solver->set_box(current_box(lmp, {}));
    solver->compute(charges, results);
    sites.exclusions.correct(results, group_b);

    double sums[4] = {};
    for (int64_t i = 0; i < charges.count; i++) {
        if ((mask[i] & group_a) != group_a)
            continue;
        sums[3] += full_charge[i] * potential[i] / 2;
        for (int axis = 0; axis < 3; axis++)
            sums[axis] += full_charge[i] * field[3 * i + axis];
    }
    MPI_Allreduce(MPI_IN_PLACE, sums, 4, MPI_DOUBLE, MPI_SUM, lmp->world);
    return {sums[3], {sums[0], sums[1], sums[2]}, self_energy(group_a | group_b)};
}

} // namespace fep3m_lammps
