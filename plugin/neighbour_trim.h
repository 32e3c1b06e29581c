// Once its Ewald term is off, a pair style need not visit the pairs that had no other term.
#pragma once

#include <vector>

#include "ewald_terms.h"

namespace fep3m_lammps {

// A fix that has neighbour lists, but needs them only up to a distance.
struct ListUser {
    const Fix *fix = nullptr;
    double range = 0;
};

// Forces, ghost atoms and restart files are unaffected.
class NeighbourTrim {
public:
    explicit NeighbourTrim(LAMMPS *lmp) : lmp(lmp) {}

    // Call when LAMMPS initialises its neighbour lists, which undoes a trim.
    void forget();

    // Keeps those pairs out of the lists that are built from now on, if nothing else can need them.
    void begin(const EwaldTerms &terms, bool handed_over, ListUser user);
    void end();

    // Collective. Whether a list that was built during an earlier trim lacks pairs that are needed
    // now.
    bool list_is_stale() const;

private:
    void exchange_cutoffs();

    LAMMPS *lmp;
    // Both are squared, and indexed [type - 1][type - 1].
    std::vector<double> pair_cutoffs;  // of a list for the pair style alone
    std::vector<double> other_cutoffs; // those that LAMMPS does not hold now
    bool active = false, has_ended = false;
    std::vector<int> types; // of the owned atoms, when the last trim ended
};

} // namespace fep3m_lammps
