// Which pair styles fep3m can run beside.
#pragma once

#include <string>

#include "host.h"

namespace fep3m_lammps {

// Whether a plain style name is one of the */coul/long family or its MSM twin: its only use of
// charges is the real-space Ewald term, which fep3m switches off.
bool has_ewald_term(const std::string &name);

// The style that remains of such a style without that term, or "" if there is none.
std::string without_ewald_term(const std::string &name);

// Refuses any pair style not known to have that term or no Coulomb term at all.
void check_pair_styles(LAMMPS *lmp);

} // namespace fep3m_lammps
