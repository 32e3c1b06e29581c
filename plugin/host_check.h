// Whether this build of the plugin can run in the LAMMPS that has loaded it.
#pragma once

namespace fep3m_lammps {

// If not, one rank says why. Nothing but LAMMPS's C interface is safe to call until this has
// passed.
bool fits_host(void *lmp);

} // namespace fep3m_lammps
