#include "script_checks.h"

#include <algorithm>

#include "atom.h"
#include "compute.h"
#include "fix.h"
#include "force.h"
#include "group.h"
#include "kspace.h"
#include "neighbor.h"
#include "respa.h"
#include "update.h"

#include "pair_styles.h"

namespace fep3m_lammps {
namespace {

// Where the charged atoms are, over all ranks.
struct Charged {
    std::vector<int> type; // 1 if the type has any
    int in_any = 0;        // bits of the groups that have any
    int in_all = ~0;       // bits of the groups that have them all
};

Charged find_charged(LAMMPS *lmp) {
    const Atom *atom = lmp->atom;
    Charged charged;
    charged.type.resize(atom->ntypes + 1);
    for (int i = 0; i < atom->nlocal; i++)
        if (atom->q[i] != 0) {
            charged.type[atom->type[i]] = 1;
            charged.in_any |= atom->mask[i];
            charged.in_all &= atom->mask[i];
        }
    MPI_Allreduce(MPI_IN_PLACE, charged.type.data(), atom->ntypes + 1, MPI_INT, MPI_BOR,
                  lmp->world);
    MPI_Allreduce(MPI_IN_PLACE, &charged.in_any, 1, MPI_INT, MPI_BOR, lmp->world);
    MPI_Allreduce(MPI_IN_PLACE, &charged.in_all, 1, MPI_INT, MPI_BAND, lmp->world);
    return charged;
}

// PPPM would leave out the real-space term between such types, and fep3m would not.
void check_hybrid_coverage(LAMMPS *lmp, const std::vector<EwaldTerm> &terms,
                           const Charged &charged) {
    for (int i = 1; i <= lmp->atom->ntypes; i++)
        for (int j = i; j <= lmp->atom->ntypes && charged.type[i]; j++) {
            const auto covers = [&](const EwaldTerm &term) {
                return acts_between(lmp, term.part, i, j);
            };
            if (charged.type[j] && std::none_of(terms.begin(), terms.end(), covers))
                fail(lmp,
                     "kspace_style fep3m sums Coulomb between all charges, but the hybrid pair "
                     "style leaves it out between types %d and %d. Give them coul/long too, "
                     "with hybrid/overlay, or use only styles with no Coulomb term",
                     i, j);
        }
}

// An exclusion within one set of atoms is for a rigid or frozen body, whose motion does not depend
// on its inner forces. One between two sets lets charges overlap, which bare 1/r cannot bear.
void check_exclusions(LAMMPS *lmp, const Charged &charged) {
    const Neighbor *neighbor = lmp->neighbor;
    const int *bit = lmp->group->bitmask;
    bool within = false, between = false;
    for (int k = 0; k < neighbor->nex_type; k++) {
        const int i = neighbor->ex1_type[k], j = neighbor->ex2_type[k];
        const bool valid = std::min(i, j) >= 1 && std::max(i, j) <= lmp->atom->ntypes;
        if (valid && charged.type[i] && charged.type[j])
            (i == j ? within : between) = true;
    }
    for (int k = 0; k < neighbor->nex_group; k++) {
        const int a = neighbor->ex1_group[k], b = neighbor->ex2_group[k];
        if (charged.in_any & bit[a] && charged.in_any & bit[b])
            (a == b ? within : between) = true;
    }
    for (int k = 0; k < neighbor->nex_mol; k++)
        if (charged.in_any & bit[neighbor->ex_mol_group[k]])
            (neighbor->ex_mol_intra[k] ? within : between) = true;

    if (between)
        fail(lmp, "kspace_style fep3m cannot drop Coulomb between two sets of charged atoms, as "
                  "neigh_modify exclude asks. Remove the exclusion or the charges; for a rigid or "
                  "frozen body, exclude one group from itself");
    if (within)
        warn(lmp, "neigh_modify exclude does not apply to fep3m: excluded pairs keep the Coulomb "
                  "term that special_bonds gives them");
    if (neighbor->includegroup && !(charged.in_all & bit[neighbor->includegroup]))
        fail(lmp, "kspace_style fep3m needs every charged atom in the neigh_modify include group");
}

// These take the energy of a pair, Coulomb included, from the pair style.
void check_users_of_pair_energies(LAMMPS *lmp) {
    for (const char *style : {"quartic", "quartic/omp", "special"})
        if (lmp->force->bond && lmp->force->bond_match(style))
            fail(lmp,
                 "bond_style %s needs the pair style's Coulomb term, which kspace_style fep3m "
                 "switches off: use pppm",
                 style);
    for (const Fix *fix : all_fixes(lmp))
        if (plain_name(fix->style) == "bond/swap")
            fail(lmp, "fix bond/swap needs the pair style's Coulomb term, which kspace_style fep3m "
                      "switches off: use pppm");
    for (const Compute *compute : all_computes(lmp)) {
        const std::string style = compute->style;
        if (style == "pair" || style == "pair/local" || style == "stress/mop" ||
            style == "stress/mop/profile" || style == "stress/cartesian" ||
            style.find("/tally") != std::string::npos)
            warn(lmp,
                 "Compute %s has no Coulomb part with kspace_style fep3m, which takes all of "
                 "it from the pair style",
                 compute->id);
    }
}

void check_compute_switches(LAMMPS *lmp, const std::vector<EwaldTerm> &terms) {
    if (!lmp->force->kspace->compute_flag)
        warn(lmp, "kspace_modify compute no turns off the whole Coulomb sum with fep3m, the "
                  "short-range part included");
    else if (!lmp->force->pair->compute_flag || !terms[0].part.pair->compute_flag)
        warn(lmp, "pair_modify compute no leaves the whole Coulomb sum on with fep3m, the "
                  "short-range part included");
}

} // namespace

void check_script(LAMMPS *lmp, const std::vector<EwaldTerm> &terms) {
    for (const Fix *fix : all_fixes(lmp))
        if (plain_name(fix->style) == "tune/kspace")
            fail(lmp, "fix tune/kspace would replace kspace_style fep3m, which tunes itself: "
                      "remove the fix");
    const Charged charged = find_charged(lmp);
    check_exclusions(lmp, charged);
    if (terms.empty())
        return;
    check_hybrid_coverage(lmp, terms, charged);
    check_users_of_pair_energies(lmp);
    check_compute_switches(lmp, terms);
}

void adapt_run_style(LAMMPS *lmp) {
    const std::string run_style = lmp->update->integrate_style;
    if (lmp->kokkos || starts_with(run_style, "verlet/split"))
        fail(lmp, "kspace_style fep3m works with neither KOKKOS nor run_style verlet/split: use "
                  "run_style verlet or respa");
    if (lmp->update->whichflag != 1 || !starts_with(run_style, "respa"))
        return;

    auto *respa = static_cast<Respa *>(lmp->update->integrate);
    const std::vector<PairPart> parts = pair_parts(lmp);
    int level = respa->level_kspace;
    for (size_t m = 0; m < parts.size(); m++) {
        if (!has_ewald_term(parts[m].name))
            continue;
        if (respa->level_inner >= 0)
            fail(lmp, "kspace_style fep3m cannot share Coulomb with the inner, middle and outer "
                      "levels of run_style respa: use its pair keyword instead");
        level = std::min(level, respa->nhybrid_styles ? respa->hybrid_level[m] : respa->level_pair);
        // Forces on ghost hydrogens are collected only on the levels of the pair style.
        if (parts[m].pair->tip4pflag)
            level = respa->nhybrid_styles ? respa->hybrid_level[m] : respa->level_pair;
    }
    if (level != respa->level_kspace)
        warn(lmp,
             "Moving kspace from rRESPA level %d to level %d, with the pair style: fep3m "
             "computes the short-range Coulomb forces too",
             respa->level_kspace + 1, level + 1);
    respa->level_kspace = level;
}

} // namespace fep3m_lammps
