#pragma once

#include "pointers.h"

namespace LAMMPS_NS {
class Integrate : protected Pointers {
public:
    int flags_and_counts[9];
    void *compute_lists[5];
    int compute_flags[2];
};

class Respa : public Integrate {
public:
    int nlevels;
    void *steps_and_loops[2];
    double cutoff[4];
    int bonded_levels[4];
    int level_pair, level_kspace, level_inner, level_middle, level_outer;
    int nhybrid_styles;
    int *hybrid_level;
};
} // namespace LAMMPS_NS
