// A neighbour list of the excluded pairs, which LAMMPS's own lists leave out.
#pragma once

#include <array>
#include <vector>

#include "exclusion_rules.h"

namespace fep3m_lammps {

using Point = std::array<double, 3>;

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

inline double distance_squared(const Point &a, const Point &b) {
    const double x = a[0] - b[0], y = a[1] - b[1], z = a[2] - b[2];
    return x * x + y * y + z * z;
}

} // namespace fep3m_lammps
