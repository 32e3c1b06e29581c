// LAMMPS's atoms as the core's charges, and the way back for the results.
#pragma once

#include <vector>

#include "exclusions.h"
#include "fep3m.h"
#include "host.h"
#include "special_bonds.h"
#include "tip4p.h"

namespace fep3m_lammps {

// The first entries are the owned atoms, in LAMMPS's order.
class Sites {
public:
    explicit Sites(LAMMPS *lmp) : exclusions(lmp), lmp(lmp) {}

    void init();

    bool has_tip4p() const {
        return tip4p.active();
    }

    // Makes the next gather() look up the bonded partners again.
    void forget_topology() {
        build = -1;
    }

    // Collective. The result is valid until the atoms change or this is called again.
    fep3m_charges gather();

    // LAMMPS's index for an entry of the last gather().
    int atom_of(int64_t entry) const;

    // Adds factor * `per_entry`, `width` numbers for each owned entry, to LAMMPS's `per_atom`.
    void add_to_atoms(const double *per_entry, int width, double factor, double *per_atom) const;

    // gather() keeps them up to date, and the core's results need their correction.
    Exclusions exclusions;

private:
    void follow_neighbour_lists();
    void copy_atoms();
    void add_close_pairs(const std::vector<AtomPair> &close);

    LAMMPS *lmp;
    SpecialBonds special;
    Tip4p tip4p;
    bigint build = -1, build_step = -1; // the neighbour build that the topology belongs to
    std::vector<double> position, charge;
    std::vector<int64_t> id;
    std::vector<int> close_copies;      // ghosts whose entries follow those of special.copies
    std::vector<fep3m_pair> with_close; // special.pairs, and the close excluded ones
};

} // namespace fep3m_lammps
