// Once its Ewald term is off, a pair style need not visit the pairs that had no other term.
#pragma once

#include <string>
#include <vector>

#include "ewald_terms.h"

namespace fep3m_lammps {

// Collective. Keeps those pairs out of the neighbour list until LAMMPS next initialises it, if
// nothing else can need them. Forces, ghost atoms and restart files are unaffected.
void trim_neighbour_list(LAMMPS *lmp, const std::vector<EwaldTerm> &terms);

// Collective. Input lines that give the same forces in less time; empty if there are none.
std::string faster_pair_lines(LAMMPS *lmp, const std::vector<EwaldTerm> &terms);

} // namespace fep3m_lammps
