#pragma once

#include "pair.h"

namespace LAMMPS_NS {
class PairHybrid : public Pair {
public:
    int check_ijtype(int, int, char *);

protected:
    int nstyles;
    Pair **styles;
    char **keywords;
    int *multiple;
    int respa_flags[2];
    void *type_maps[2];
    double **special_lj, **special_coul;
};
} // namespace LAMMPS_NS
