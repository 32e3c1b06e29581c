#include "hand_over.h"

#include <algorithm>

#include "atom.h"
#include "comm.h"
#include "fix.h"
#include "force.h"
#include "group.h"
#include "kspace.h"
#include "neighbor.h"
#include "update.h"

#include "mode.h"
#include "style_traits.h"

namespace fep3m_lammps {
namespace {

// The bits of the groups that are excluded from all atoms, as Monte Carlo fixes do to try a
// deletion, or -1 if there are other exclusions.
int groups_left_out(LAMMPS *lmp) {
    const Neighbor *neighbor = lmp->neighbor;
    if (neighbor->nex_type > 0 || neighbor->nex_mol > 0)
        return -1;
    int bits = 0;
    for (int k = 0; k < neighbor->nex_group; k++) {
        const auto [low, high] = std::minmax(neighbor->ex1_group[k], neighbor->ex2_group[k]);
        if (low != 0 || high == 0)
            return -1;
        bits |= lmp->group->bitmask[high];
    }
    return bits;
}

std::string first_obstacle(LAMMPS *lmp) {
    const Force *force = lmp->force;
    if (!force->pair || !has_known_form(force->pair))
        return "its form, which fep3m does not have";
    if (!force->pair->compute_flag || !force->kspace->compute_flag)
        return force->pair->compute_flag ? "kspace_modify compute no" : "pair_modify compute no";
    if (groups_left_out(lmp) == -1)
        return "neigh_modify exclude";
    if (lmp->neighbor->includegroup || lmp->neighbor->build_once)
        return lmp->neighbor->includegroup ? "neigh_modify include" : "neigh_modify once";
    return feature_that_needs_pair_loop(lmp);
}

NeighList *real_list(LAMMPS *lmp) {
    const Neighbor *neighbor = lmp->neighbor;
    for (int k = 0; k < neighbor->nlist; k++)
        if (neighbor->lists[k]->requestor == lmp->force->pair)
            return neighbor->lists[k];
    fail(lmp, "fep3m cannot find the pair style's neighbour list: add the keywords handover no");
}

void add_scaled(const std::vector<double> &from, double factor, double *to) {
    for (size_t k = 0; k < from.size(); k++)
        to[k] += factor * from[k];
}

} // namespace

void HandOver::forget() {
    prepared = deferred = transferred = active = false;
    cause = "forces that are evaluated outside a run";
    sites.set_short_range(false);
}

void HandOver::prepare(const std::string &obstacle) {
    if (prepared || lmp->update->whichflag == 0)
        return;
    prepared = true;
    cause = obstacle.empty() ? first_obstacle(lmp) : obstacle;
    deferred = cause.empty();
    if (deferred)
        make_request_occasional(lmp, lmp->force->pair);
}

void HandOver::begin(const std::string &obstacle, const EwaldTerms &terms, Solver &solver) {
    if (!deferred)
        return;
    cause = obstacle.empty() ? first_obstacle(lmp) : obstacle;
    if (cause.empty() && !(transferred && pair_terms.are_current(lmp))) {
        cause = pair_terms.transfer(lmp, terms, solver);
        transferred = cause.empty();
    }
    active = cause.empty();
    sites.set_short_range(active);
    lmp->force->pair->init_list(0, active ? &empty_list : real_list(lmp));
    const std::vector<Fix *> fixes = all_fixes(lmp);
    may_change = !std::all_of(fixes.begin(), fixes.end(),
                              [](const Fix *fix) { return lacks(fix, CHANGES_TYPES); });
}

void HandOver::end() {
    if (active)
        lmp->force->pair->init_list(0, real_list(lmp));
    active = false;
}

bool HandOver::types_were_set() const {
    const Atom *atom = lmp->atom;
    const size_t count = atom->nlocal;
    int changed = active && (type.size() < count ||
                             !std::equal(atom->type, atom->type + count, type.begin()));
    MPI_Allreduce(MPI_IN_PLACE, &changed, 1, MPI_INT, MPI_LOR, lmp->world);
    return changed;
}

// With `neighbor multi`, older releases crash on a list that was never built.
void HandOver::build_owed_list() {
    const Neighbor *neighbor = lmp->neighbor;
    if (deferred && neighbor->ago == 0 &&
        (!active || (neighbor->style == Neighbor::MULTI && real_list(lmp)->inum == 0)))
        build_occasional_list(lmp, real_list(lmp));
}

fep3m_atoms HandOver::gather() {
    const int *mask = lmp->atom->mask, *own_type = lmp->atom->type;
    const int left_out = groups_left_out(lmp);
    fep3m_atoms atoms = sites.gather_atoms();
    type.resize(atoms.count + atoms.copy_count);
    for (int64_t entry = 0; entry < atoms.count + atoms.copy_count; entry++) {
        const int64_t i = entry < atoms.count ? entry : sites.atom_of(entry);
        type[entry] = mask[i] & left_out ? 0 : own_type[i];
    }
    atoms.type = type.data();
    return atoms;
}

void HandOver::compute(const EwaldTerms &terms, Solver &solver, bool time_step, bool with_virial) {
    if (may_change && !pair_terms.are_current(lmp)) {
        if (const std::string fault = pair_terms.transfer(lmp, terms, solver); !fault.empty())
            fail(lmp,
                 "A fix has changed the pair style so that fep3m cannot compute it, because of %s: "
                 "add the keywords handover no",
                 fault.c_str());
    }
    Pair *pair = lmp->force->pair;
    const size_t count = lmp->atom->nlocal;
    double energy = 0, virial[6] = {};
    fep3m_results results = no_results();
    results.time_step = time_step;
    results.force = room_for(forces, 3 * count);
    results.energy = pair->eflag_global ? &energy : nullptr;
    results.virial = with_virial ? virial : nullptr;
    results.charge_energy = pair->eflag_atom ? room_for(energies, count) : nullptr;
    results.charge_virial = pair->vflag_atom ? room_for(virials, 6 * count) : nullptr;
    solver.compute(gather(), results);

    // A pair style's totals are added up over the ranks.
    const double unit = lmp->force->qqrd2e;
    if (lmp->comm->me == 0) {
        pair->eng_vdwl += unit * energy;
        for (int k = 0; k < 6; k++)
            pair->virial[k] += unit * virial[k];
    }
    if (count == 0)
        return;
    add_scaled(forces, unit, lmp->atom->f[0]);
    if (results.charge_energy)
        add_scaled(energies, unit, pair->eatom);
    if (results.charge_virial)
        add_scaled(virials, unit, pair->vatom[0]);
}

size_t HandOver::bytes() const {
    return (forces.capacity() + energies.capacity() + virials.capacity()) * sizeof(double);
}

} // namespace fep3m_lammps
