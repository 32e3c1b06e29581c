// The levels of rRESPA.
#pragma once

#include "ewald_terms.h"

namespace fep3m_lammps {

// Whether the pair style is set up for the `inner` keyword, with which it keeps some Coulomb forces
// at any cutoff.
bool has_inner_level(LAMMPS *lmp);

// The level for the whole sum, whose short-range forces need the steps of the pair style. It is -1
// unless rRESPA is running.
int level_for_whole_sum(LAMMPS *lmp, const EwaldTerms &terms);

// Gives kspace a level, and returns the one that it had. Does nothing for -1.
int exchange_kspace_level(LAMMPS *lmp, int level);

} // namespace fep3m_lammps
