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
    void add_pair(int i, const Image &partner, double weight);
    void list_ids();

    // LAMMPS's index for an entry.
    int atom_of(size_t entry) const;

    // Returns LAMMPS's own array if that will do, and the caller does not ask for a `copy`.
    double *positions(bool copy);

    std::vector<fep3m_pair> pairs;
    std::vector<Image> copies;
    std::vector<int64_t> id; // empty until list_ids(), and for atoms that have none

private:
    LAMMPS *lmp;
    bigint build = -1, build_step = -1; // the neighbour build that the pairs belong to
    std::vector<int> entry_of_ghost;    // -1 while a ghost has no entry
    std::vector<double> position;
};

} // namespace fep3m_lammps
