// Ewald's g, which the pair style reads when it is initialised.
#pragma once

#include <array>

#include "ewald_terms.h"
#include "solver.h"

namespace fep3m_lammps {

// The shares of the accuracy that the cutoff and the split sum may each use up.
constexpr double CUTOFF_SHARE = 0.6, MESH_SHARE = 0.75;

class Splitting {
public:
    // Collective. `given` is from kspace_modify gewald, or zero. Keeps g while the system stays
    // much the same. Excluded pairs keep erf(g r) / r, so with them g is part of the model, and is
    // the one that kspace_style ewald would choose.
    void update(LAMMPS *lmp, Solver &whole, const EwaldTerms &terms, double given,
                bool has_exclusions);

    double g = 0, cutoff = 0;
    double error = 0; // what the cutoff leaves out, in the core's units

private:
    std::array<double, 4> settings = {}, system = {}; // for which g was chosen
};

} // namespace fep3m_lammps
