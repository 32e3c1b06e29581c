// The arguments of `kspace_style fep3m`.
#pragma once

#include <string>

#include "box.h"
#include "fep3m.h"
#include "mode.h"

namespace fep3m_lammps {

struct Keywords {
    double accuracy = 0; // relative to the force between two unit charges 1 Angstrom apart
    fep3m_options fixed = {};
    bool compact = false; // asked for by name; the core cannot tell that from the default
    std::string tables;
    Walls walls;
    Coulomb coulomb = Coulomb::AUTO;
    bool hand_over = true;

    // Valid for as long as this object is.
    fep3m_options options() const;
};

// Checks the syntax only: the ranges are the core's to check.
Keywords parse_keywords(LAMMPS *lmp, int narg, char **arg);

} // namespace fep3m_lammps
