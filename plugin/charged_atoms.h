// Where the charged atoms are, and what hides them from each other.
#pragma once

#include <vector>

#include "ewald_terms.h"

namespace fep3m_lammps {

class ChargedAtoms {
public:
    // Collective.
    explicit ChargedAtoms(LAMMPS *lmp);

    // Whether so few, or so many, Ewald terms act between some charged types.
    bool have_no_term(const EwaldTerms &terms) const;
    bool have_two_terms(const EwaldTerms &terms) const;

    // Whether some pairs of them go without the pair style's Ewald term, for either reason.
    bool lose_terms(const EwaldTerms &terms) const {
        return !terms.empty() && (excluded_within || excluded_between || have_no_term(terms));
    }

    bool excluded_within = false;  // by neigh_modify, from atoms of the same set
    bool excluded_between = false; // from atoms of another
    bool not_included = false;     // by neigh_modify include

private:
    template <typename Test> bool any_two_types(Test test) const;

    LAMMPS *lmp;
    std::vector<int> in_type; // 1 if the type has any
};

} // namespace fep3m_lammps
