// The short-range terms of a pair style, read through its public functions.
#pragma once

#include <string>
#include <vector>

#include "ewald_terms.h"
#include "solver.h"

namespace fep3m_lammps {

// Whether the core has the form of this style, which must not be null.
bool has_known_form(const Pair *pair);

class PairTerms {
public:
    // Collective. The style must be initialised, and its Ewald term off. Gives the terms to the
    // solver, and compares what that makes of them with the style's single(). Returns the first
    // mismatch, or nothing.
    std::string transfer(LAMMPS *lmp, const EwaldTerms &ewald_terms, Solver &solver);

    // Whether single() still gives what it gave then.
    bool are_current(LAMMPS *lmp) const;

private:
    std::vector<double> samples;
};

} // namespace fep3m_lammps
