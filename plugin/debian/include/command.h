#pragma once

#include "pointers.h"

namespace LAMMPS_NS {
class Command : protected Pointers {
public:
    using Pointers::Pointers;
    virtual void command(int, char **) = 0;
};
} // namespace LAMMPS_NS
