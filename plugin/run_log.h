// What fep3m writes to the log.
#pragma once

#include "fep3m.h"
#include "hand_over.h"
#include "mode.h"
#include "splitting.h"

namespace fep3m_lammps {

void log_mode(LAMMPS *lmp, const Mode &mode, const Splitting &splitting, const HandOver &hand_over);

// `cutoff_error` is what the pair style's cutoff adds to the error, in the core's units.
void log_parameters(LAMMPS *lmp, const fep3m_report &report, bool newly_tuned, double cutoff_error);

// Collective. The time spent between two reports.
void log_phases(LAMMPS *lmp, const fep3m_report &before, const fep3m_report &after);

} // namespace fep3m_lammps
