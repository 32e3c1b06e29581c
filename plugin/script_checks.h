// Parts of an input script that count on a pair style's share of the Coulomb sum.
#pragma once

#include <vector>

#include "ewald_terms.h"

namespace fep3m_lammps {

// Collective, once the pair style is initialised. Refuses what would silently differ from PPPM,
// and warns where only the bookkeeping does. Returns whether the script takes the Ewald term from
// some pairs of charged atoms.
bool check_script(LAMMPS *lmp, const std::vector<EwaldTerm> &terms);

} // namespace fep3m_lammps
