// An internal fix, through which the kspace style hears of moments that LAMMPS tells only fixes.
#pragma once

#include "host.h"

namespace fep3m_lammps {

// The fix outlives the style and then does nothing: deleting a fix would invalidate LAMMPS's lists.
// It has no state, so restart files do not mention it.
void add_hooks(LAMMPS *lmp);

// Makes each of its moments follow those of all other fixes.
void move_hooks_last(LAMMPS *lmp);

} // namespace fep3m_lammps
