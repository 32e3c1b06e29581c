// LAMMPS's box in the core's terms.
#pragma once

#include "fep3m.h"
#include "host.h"

namespace fep3m_lammps {

// Refuses a box that the core cannot describe.
fep3m_box current_box(LAMMPS *lmp);

} // namespace fep3m_lammps
