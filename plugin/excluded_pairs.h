// A neighbour list of the excluded pairs, which LAMMPS's own lists leave out.
#pragma once

#include <array>
#include <vector>

#include "exclusion_rules.h"
#include "special_bonds.h"

namespace fep3m_lammps {

// `first` is an owned atom. A pair of owned atoms is listed once, and a pair with a ghost once from
// each end.
struct AtomPair {
    int first, second;
};

// Lists the excluded pairs among `atoms` whose `sites`, which are indexed as LAMMPS's atoms are,
// lie within `range`.
std::vector<AtomPair> find_excluded_pairs(const Atom *atom, const ExclusionRules &rules,
                                          const std::vector<int> &atoms,
                                          const std::vector<Point> &sites, double range);

} // namespace fep3m_lammps
