#pragma once

#include "pointers.h"

namespace LAMMPS_NS {
class AtomVec : protected Pointers {
public:
    int flags_and_sizes[23];
    class Molecule **onemols;
};
} // namespace LAMMPS_NS
