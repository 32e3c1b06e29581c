// Whether fep3m sums the whole of Coulomb, or only PPPM's part of it (docs/kspace_style.md, "The
// two modes").
#pragma once

#include <string>

#include "charged_atoms.h"

namespace fep3m_lammps {

enum class Coulomb { AUTO, WHOLE, SPLIT };

struct Mode {
    bool whole;
    std::string cause; // of a split
};

// Collective. Call once the pair style, the fixes and the computes are initialised. Refuses what
// neither mode can serve.
Mode choose_mode(LAMMPS *lmp, Coulomb asked, const EwaldTerms &terms, const ChargedAtoms &charged);

// The first style or setting that may need the pair style's own loop or list, or nothing.
std::string feature_that_needs_pair_loop(LAMMPS *lmp);

// Whether the command in progress evaluates forces outside a run, and only ever as a sum over all
// styles.
bool command_suits_whole(LAMMPS *lmp);

} // namespace fep3m_lammps
