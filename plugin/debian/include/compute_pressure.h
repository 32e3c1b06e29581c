#pragma once

#include "compute.h"

namespace LAMMPS_NS {
class ComputePressure : public Compute {
public:
    double factors[3];
    int counts[2];
    void *sources[4];
    double virial[6];
    int pairhybridflag;
    void *pairhybrid;
    int keflag, pairflag, bonded_flags[4], fixflag, kspaceflag;
};
} // namespace LAMMPS_NS
