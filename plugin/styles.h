// The styles that the plugin adds to LAMMPS.
#pragma once

#include <vector>

#include "compute.h"
#include "kspace.h"

#include "host.h"

namespace fep3m_lammps {

struct ComputeStyle {
    const char *name;
    Compute *(*create)(LAMMPS *, int, char **);
};

KSpace *create_kspace(LAMMPS *lmp);
Compute *create_atom_compute(LAMMPS *lmp, int narg, char **arg);
Compute *create_wall_compute(LAMMPS *lmp, int narg, char **arg);

inline std::vector<ComputeStyle> compute_styles() {
    return {{"fep3m/atom", create_atom_compute}, {"fep3m/wall", create_wall_compute}};
}

} // namespace fep3m_lammps
