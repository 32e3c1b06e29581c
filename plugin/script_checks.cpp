#include "script_checks.h"

#include <algorithm>

#include "atom.h"
#include "comm.h"
#include "compute.h"
#include "fix.h"
#include "force.h"
#include "group.h"
#include "kspace.h"
#include "neighbor.h"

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

// Whether a hybrid has no Ewald term between some charged types.
bool check_hybrid_coverage(LAMMPS *lmp, const std::vector<EwaldTerm> &terms,
                           const Charged &charged) {
    bool gaps = false, doubled = false;
    for (int i = 1; i <= lmp->atom->ntypes; i++)
        for (int j = i; j <= lmp->atom->ntypes; j++)
            if (charged.type[i] && charged.type[j]) {
                gaps |= terms_between(lmp, terms, i, j) == 0;
                doubled |= terms_between(lmp, terms, i, j) > 1;
            }
    if (doubled)
        warn(lmp, "Two sub-styles of the pair style have a Coulomb term between the same types. "
                  "PPPM would count both; fep3m counts Coulomb once");
    if (gaps && lmp->comm->mode != Comm::SINGLE)
        fail(lmp, "kspace_style fep3m needs comm_modify mode single when a hybrid pair style "
                  "leaves out Coulomb between charged types");
    return gaps;
}

// Whether neigh_modify excludes charged atoms from those of the same set, and of another.
std::pair<bool, bool> find_exclusions(LAMMPS *lmp, const Charged &charged) {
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
    return {within, between};
}

// Without an Ewald term there is no short-range part to drop. An exclusion within one set of atoms
// is for a rigid or frozen body, whose motion does not depend on its inner forces. One between two
// sets lets charges overlap, which bare 1/r cannot bear.
void check_exclusions_without_split(LAMMPS *lmp, bool within, bool between) {
    if (between)
        fail(lmp, "neigh_modify exclude between two sets of charged atoms needs a */coul/long pair "
                  "style with kspace_style fep3m, to define the short-range part that they lose");
    if (within)
        warn(lmp, "neigh_modify exclude does not apply to fep3m without a */coul/long pair style: "
                  "excluded pairs keep the Coulomb term that special_bonds gives them");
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

// With the pair style off, only a kspace style of the OPENMP package adds up the threads' forces.
void check_threads(LAMMPS *lmp) {
    const Force *force = lmp->force;
    if (lmp->comm->nthreads == 1 || (force->pair && force->pair->compute_flag))
        return;
    for (const char *style :
         {force->bond_style, force->angle_style, force->dihedral_style, force->improper_style})
        if (plain_name(style) != style)
            fail(lmp,
                 "With kspace_style fep3m and no active pair style, LAMMPS would lose the threads' "
                 "forces of %s: use pair_style zero, or one thread",
                 style);
}

} // namespace

bool check_script(LAMMPS *lmp, const std::vector<EwaldTerm> &terms) {
    for (const Fix *fix : all_fixes(lmp))
        if (plain_name(fix->style) == "tune/kspace")
            fail(lmp, "fix tune/kspace would replace kspace_style fep3m, which tunes itself: "
                      "remove the fix");
    check_threads(lmp);
    const Charged charged = find_charged(lmp);
    const int included = lmp->neighbor->includegroup;
    if (included && !(charged.in_all & lmp->group->bitmask[included]))
        fail(lmp, "kspace_style fep3m needs every charged atom in the neigh_modify include group");
    const auto [within, between] = find_exclusions(lmp, charged);
    if (terms.empty()) {
        check_exclusions_without_split(lmp, within, between);
        return false;
    }
    check_users_of_pair_energies(lmp);
    check_compute_switches(lmp, terms);
    return check_hybrid_coverage(lmp, terms, charged) || within || between;
}

} // namespace fep3m_lammps
