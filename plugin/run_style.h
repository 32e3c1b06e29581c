// Run styles, and the levels of rRESPA.
#pragma once

#include "host.h"

namespace fep3m_lammps {

// Refuses run styles that cannot work, and keeps rRESPA from taking long steps with the
// short-range forces that fep3m has taken over.
void adapt_run_style(LAMMPS *lmp);

// Whether the run style is rRESPA with its `inner` and `outer` keywords.
bool has_inner_level(LAMMPS *lmp);

// On rRESPA's inner and middle levels a */coul/long style applies the bare Coulomb force of near
// pairs, even with its Ewald term off. Call on the outer level, to take that out of the whole sum.
void subtract_inner_coulomb(LAMMPS *lmp);

} // namespace fep3m_lammps
