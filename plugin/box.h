// LAMMPS's box and the walls on its faces, in the core's terms.
#pragma once

#include <array>
#include <string>

#include "fep3m.h"
#include "host.h"

namespace fep3m_lammps {

// One `wall` keyword, in the units of fix efield.
struct Wall {
    fep3m_boundary kind = FEP3M_OPEN; // open while no keyword names the face
    double value = 0;
    std::string variable; // if set, it gives the value
};

using Walls = std::array<Wall, 6>; // xlo, xhi, ylo, yhi, zlo, zhi

bool has_walls(const Walls &walls);

// Refuses a box, or walls on it, that cannot be described to the core.
void check_box(LAMMPS *lmp, const Walls &walls);

// Collective, because it evaluates the walls' variables.
fep3m_box current_box(LAMMPS *lmp, const Walls &walls);

} // namespace fep3m_lammps
