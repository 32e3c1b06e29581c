#pragma once

#include "compute.h"

namespace LAMMPS_NS {
class ComputeGroupGroup : public Compute {
public:
    char *group2;
    int groups[3];
    double **cutsq;
    double corrections[2];
    int pairflag, kspaceflag, boundaryflag, molflag;
};
} // namespace LAMMPS_NS
