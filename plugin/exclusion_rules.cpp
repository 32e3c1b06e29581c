#include "exclusion_rules.h"

#include <algorithm>

#include "atom.h"
#include "group.h"
#include "neighbor.h"

namespace fep3m_lammps {

ExclusionRules::ExclusionRules(LAMMPS *lmp, const EwaldTerms &terms) : atom(lmp->atom) {
    if (terms.empty())
        return;
    const Neighbor *neighbor = lmp->neighbor;
    const int *bit = lmp->group->bitmask;
    for (int k = 0; k < neighbor->nex_type; k++)
        exclude_types(neighbor->ex1_type[k], neighbor->ex2_type[k]);
    for (int k = 0; k < neighbor->nex_group; k++)
        groups.push_back({bit[neighbor->ex1_group[k]], bit[neighbor->ex2_group[k]]});
    for (int k = 0; k < neighbor->nex_mol; k++)
        molecules.push_back({bit[neighbor->ex_mol_group[k]], neighbor->ex_mol_intra[k] != 0});
    for (int i = 1; i <= atom->ntypes; i++)
        for (int j = i; j <= atom->ntypes; j++)
            if (terms_between(lmp, terms, i, j) == 0)
                exclude_types(i, j);
}

void ExclusionRules::exclude_types(int first, int second) {
    if (types.empty())
        types.assign(atom->ntypes + 1, std::vector<char>(atom->ntypes + 1));
    types[first][second] = types[second][first] = 1;
}

bool ExclusionRules::only_within_molecules() const {
    return types.empty() && groups.empty() &&
           std::all_of(molecules.begin(), molecules.end(),
                       [](const Molecules &rule) { return rule.within; });
}

bool ExclusionRules::excludes(int i, int j) const {
    if (!types.empty() && types[atom->type[i]][atom->type[j]])
        return true;
    for (const Groups &rule : groups)
        if ((atom->mask[i] & rule.first && atom->mask[j] & rule.second) ||
            (atom->mask[j] & rule.first && atom->mask[i] & rule.second))
            return true;
    return std::any_of(molecules.begin(), molecules.end(), [&](const Molecules &rule) {
        return atom->mask[i] & atom->mask[j] & rule.group &&
               (atom->molecule[i] == atom->molecule[j]) == rule.within;
    });
}

void ExclusionRules::narrow(std::vector<int> &atoms) const {
    int groups_present = 0, groups_named = 0;
    std::vector<char> type_present(atom->ntypes + 1), type_named(atom->ntypes + 1);
    for (const int i : atoms) {
        groups_present |= atom->mask[i];
        type_present[atom->type[i]] = 1;
    }
    for (size_t i = 1; i < types.size(); i++)
        for (size_t j = 1; j < types.size(); j++)
            if (types[i][j] && type_present[j])
                type_named[i] = 1;
    for (const Groups &rule : groups)
        if (groups_present & rule.first && groups_present & rule.second)
            groups_named |= rule.first | rule.second;
    for (const Molecules &rule : molecules)
        groups_named |= rule.group;

    const auto is_unnamed = [&](int i) {
        return !type_named[atom->type[i]] && !(atom->mask[i] & groups_named);
    };
    atoms.erase(std::remove_if(atoms.begin(), atoms.end(), is_unnamed), atoms.end());
}

} // namespace fep3m_lammps
