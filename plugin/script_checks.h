// Parts of an input script that count on a pair style's share of the Coulomb sum.
#pragma once

#include <vector>

#include "ewald_terms.h"

namespace fep3m_lammps {

// Collective, once the pair style is initialised. Refuses what would silently differ from PPPM,
// and warns where only the bookkeeping does.
void check_script(LAMMPS *lmp, const std::vector<EwaldTerm> &terms);

// Refuses run styles that cannot work, and keeps rRESPA from taking long steps with the
// short-range forces that fep3m has taken over.
void adapt_run_style(LAMMPS *lmp);

} // namespace fep3m_lammps
