// What fep3m writes to the screen and the log file.
#pragma once

#include "fep3m.h"
#include "host.h"

namespace fep3m_lammps {

// `accuracy` is the request, in the units of report.error. Warns if it is missed.
void log_tuning(LAMMPS *lmp, const fep3m_report &report, double accuracy);

// Collective. The time by phase between two reports of one solver.
void log_phases(LAMMPS *lmp, const fep3m_report &before, const fep3m_report &after);

} // namespace fep3m_lammps
