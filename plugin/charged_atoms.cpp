#include "charged_atoms.h"

#include <algorithm>

#include "atom.h"
#include "group.h"
#include "neighbor.h"

namespace fep3m_lammps {

ChargedAtoms::ChargedAtoms(LAMMPS *lmp) : lmp(lmp), in_type(lmp->atom->ntypes + 1) {
    const Atom *atom = lmp->atom;
    int groups[2] = {}; // bits of the groups that have some of them, and that lack some
    for (int i = 0; i < atom->nlocal; i++)
        if (atom->q[i] != 0) {
            in_type[atom->type[i]] = 1;
            groups[0] |= atom->mask[i];
            groups[1] |= ~atom->mask[i];
        }
#ifndef MPI_STUBS // LAMMPS's substitute for MPI has one rank, and no MPI_BOR
    MPI_Allreduce(MPI_IN_PLACE, in_type.data(), atom->ntypes + 1, MPI_INT, MPI_BOR, lmp->world);
    MPI_Allreduce(MPI_IN_PLACE, groups, 2, MPI_INT, MPI_BOR, lmp->world);
#endif

    const Neighbor *neighbor = lmp->neighbor;
    const int *bit = lmp->group->bitmask;
    not_included = groups[1] & bit[neighbor->includegroup];
    for (int k = 0; k < neighbor->nex_type; k++) {
        const int i = neighbor->ex1_type[k], j = neighbor->ex2_type[k];
        if (std::min(i, j) >= 1 && std::max(i, j) <= atom->ntypes && in_type[i] && in_type[j])
            (i == j ? excluded_within : excluded_between) = true;
    }
    for (int k = 0; k < neighbor->nex_group; k++) {
        const int a = neighbor->ex1_group[k], b = neighbor->ex2_group[k];
        if (groups[0] & bit[a] && groups[0] & bit[b])
            (a == b ? excluded_within : excluded_between) = true;
    }
    for (int k = 0; k < neighbor->nex_mol; k++)
        if (groups[0] & bit[neighbor->ex_mol_group[k]])
            (neighbor->ex_mol_intra[k] ? excluded_within : excluded_between) = true;
}

template <typename Test> bool ChargedAtoms::any_two_types(Test test) const {
    for (int i = 1; i <= lmp->atom->ntypes; i++)
        for (int j = i; j <= lmp->atom->ntypes; j++)
            if (in_type[i] && in_type[j] && test(i, j))
                return true;
    return false;
}

bool ChargedAtoms::have_no_term(const EwaldTerms &terms) const {
    return any_two_types([&](int i, int j) { return terms_between(lmp, terms, i, j) == 0; });
}

bool ChargedAtoms::have_two_terms(const EwaldTerms &terms) const {
    return any_two_types([&](int i, int j) { return terms_between(lmp, terms, i, j) > 1; });
}

} // namespace fep3m_lammps
