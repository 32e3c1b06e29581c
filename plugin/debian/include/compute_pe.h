#pragma once

#include "compute.h"

namespace LAMMPS_NS {
class ComputePE : public Compute {
public:
    int pairflag, bonded_flags[4], kspaceflag;
};
} // namespace LAMMPS_NS
