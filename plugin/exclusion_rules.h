// The pairs whose real-space Ewald term a */coul/long style would never see: those that
// `neigh_modify exclude` names, and types between which a hybrid has no such sub-style.
#pragma once

#include <vector>

#include "ewald_terms.h"

namespace fep3m_lammps {

// Atoms are LAMMPS's indices, owned or ghost.
class ExclusionRules {
public:
    ExclusionRules() = default;

    // Call once the fixes are initialised, because some add rules of their own. Without Ewald terms
    // there are no rules.
    ExclusionRules(LAMMPS *lmp, const EwaldTerms &terms);

    bool empty() const {
        return only_within_molecules() && molecules.empty();
    }

    bool only_within_molecules() const;
    bool excludes(int i, int j) const;

    // Drops from `atoms` many of those that are excluded from none of the others.
    void narrow(std::vector<int> &atoms) const;

private:
    struct Groups {
        int first, second; // bits of the groups
    };
    struct Molecules {
        int group;
        bool within;
    };

    void exclude_types(int first, int second);

    const Atom *atom = nullptr;
    std::vector<std::vector<char>> types; // [type][type], or empty
    std::vector<Groups> groups;
    std::vector<Molecules> molecules;
};

} // namespace fep3m_lammps
