#pragma once

#include "pointers.h"

namespace LAMMPS_NS {
class Molecule : protected Pointers {
public:
    char *id;
    int counts_and_flags[46];
    void *atoms_and_topology[26];
    int **nspecial;
    tagint **special;
};
} // namespace LAMMPS_NS
