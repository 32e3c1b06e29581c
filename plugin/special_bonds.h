// The pairs that special_bonds weights, as the core takes them.
#pragma once

#include <string>
#include <vector>

#include "exclusion_rules.h"
#include "fep3m.h"
#include "host.h"

namespace fep3m_lammps {

// Entries below atom->nlocal are the owned atoms; entry nlocal + k is the ghost atom copies[k].
class SpecialBonds {
public:
    // Collective. The result holds until LAMMPS next builds its neighbour lists. As with PPPM,
    // an excluded pair has no weight.
    void rebuild(LAMMPS *lmp, const ExclusionRules &rules);

    std::vector<fep3m_pair> pairs;
    std::vector<int> copies;

private:
    void add_pair(LAMMPS *lmp, int i, int j, double weight);
    void check_absent_partners(LAMMPS *lmp) const;

    std::vector<int> entry_of_ghost; // -1 while a ghost has no entry
    std::vector<tagint> absent;      // partners that are neither owned nor ghosts
};

} // namespace fep3m_lammps
