#pragma once

#include "compute.h"

namespace LAMMPS_NS {
class ComputeStressAtom : public Compute {
public:
    int keflag, pairflag, bonded_flags[4], kspaceflag;
};
} // namespace LAMMPS_NS
