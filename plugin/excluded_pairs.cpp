// Atoms are sorted by cubic cells as wide as the range, so empty space costs nothing.

#include "excluded_pairs.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "atom.h"

namespace fep3m_lammps {
namespace {

struct Binned {
    tagint molecule; // zero unless partners are always in one molecule
    double z, y, x;  // the cell: whole numbers
    int index;

    bool operator<(const Binned &other) const {
        return std::tie(molecule, z, y, x) < std::tie(other.molecule, other.z, other.y, other.x);
    }
};

std::vector<Binned> sorted_by_cell(const tagint *molecule, const std::vector<int> &atoms,
                                   const std::vector<Point> &sites, double width) {
    std::vector<Binned> binned;
    for (const int i : atoms) {
        const auto [x, y, z] = sites[i];
        if (std::isfinite(x + y + z))
            binned.push_back({molecule ? molecule[i] : 0, std::floor(z / width),
                              std::floor(y / width), std::floor(x / width), i});
    }
    std::stable_sort(binned.begin(), binned.end());
    return binned;
}

// Visits the atoms in the 27 cells around one.
template <typename Visit>
void for_each_around(const std::vector<Binned> &binned, const Binned &centre, Visit visit) {
    for (int dz = -1; dz <= 1; dz++)
        for (int dy = -1; dy <= 1; dy++) {
            Binned end = {centre.molecule, centre.z + dz, centre.y + dy, centre.x - 1, 0};
            const auto first = std::lower_bound(binned.begin(), binned.end(), end);
            end.x = centre.x + 1;
            std::for_each(first, std::upper_bound(first, binned.end(), end), visit);
        }
}

} // namespace

std::vector<AtomPair> find_excluded_pairs(const Atom *atom, const ExclusionRules &rules,
                                          const std::vector<int> &atoms,
                                          const std::vector<Point> &sites, double range) {
    const std::vector<Binned> binned = sorted_by_cell(
        rules.only_within_molecules() ? atom->molecule : nullptr, atoms, sites, range);
    std::vector<AtomPair> pairs;
    for (const Binned &own : binned) {
        const int i = own.index;
        if (i >= atom->nlocal)
            continue;
        for_each_around(binned, own, [&](const Binned &other) {
            const int j = other.index;
            if (j > i && distance_squared(sites[i], sites[j]) < range * range &&
                rules.excludes(i, j))
                pairs.push_back({i, j});
        });
    }
    return pairs;
}

} // namespace fep3m_lammps
