// Whether this build of the plugin can run in the LAMMPS that has loaded it.
#pragma once

namespace fep3m_lammps {

// If not, one rank says why. Nothing but LAMMPS's C interface is safe to call until this has
// passed. `symbols` are names that the host must define, and end with a null.
bool fits_host(void *lmp, const char *const *symbols = nullptr);

} // namespace fep3m_lammps
