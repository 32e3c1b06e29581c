// The core's arrays of atoms: first the owned ones in LAMMPS's order, and then copies of the others
// that weighted pairs name.
#pragma once

#include <vector>

#include "fep3m.h"
#include "special_bonds.h"

namespace fep3m_lammps {

class Entries {
public:
    explicit Entries(LAMMPS *lmp) : lmp(lmp) {}

    // Whether atoms may have changed their indices, ranks or bonds since clear().
    bool are_outdated() const;
    void forget() {
        build = -1;
    }

    void clear();
    // A pair of owned atoms is met from both ends, and listed once.
    void add_pair(int i, const Image &partner, double coulomb_weight, double short_range_weight) {
        const bool owned = partner.atom < owned_count && !is_shifted(partner);
        if ((owned && partner.atom < i) || (coulomb_weight == 1 && short_range_weight == 1))
            return;
        const int entry = owned ? partner.atom : entry_of_copy(partner);
        if (coulomb_weight != 1)
            coulomb_pairs.push_back({i, entry, coulomb_weight});
        if (short_range_weight != 1)
            short_range_pairs.push_back({i, entry, short_range_weight});
    }
    void list_ids();

    // LAMMPS's index for an entry.
    int atom_of(size_t entry) const;

    // Returns LAMMPS's own array if that will do, and the caller does not ask for a `copy`.
    double *positions(bool copy);

    std::vector<fep3m_pair> coulomb_pairs, short_range_pairs;
    int64_t listings = 0; // calls of clear()
    std::vector<Image> copies;
    std::vector<int64_t> id; // empty until list_ids(), and for atoms that have none

private:
    int entry_of_copy(const Image &image);

    LAMMPS *lmp;
    int owned_count = 0;
    bigint build = -1, build_step = -1; // the neighbour build that the pairs belong to
    std::vector<int> entry_of_ghost;    // -1 while a ghost has no entry
    std::vector<double> position;
};

} // namespace fep3m_lammps
