// LAMMPS's atoms as the core's charges, and the way back for the results.
#pragma once

#include <vector>

#include "exclusion_rules.h"
#include "fep3m.h"
#include "special_bonds.h"
#include "tip4p.h"

namespace fep3m_lammps {

// The first entries are the owned atoms, in LAMMPS's order.
class Sites {
public:
    // The pairs are for the whole sum: beside the split one, the pair style sees to them.
    Sites(LAMMPS *lmp, bool with_pairs) : lmp(lmp), with_pairs(with_pairs) {}

    void init();

    bool has_tip4p() const {
        return tip4p.active();
    }

    // With PPPM an excluded pair loses its real-space term, special_bonds correction included, and
    // keeps erf(g r) / r. Uncharged atoms are never excluded, so that as probes they feel the whole
    // potential.
    void set_exclusions(ExclusionRules new_rules, double g, double cutoff);

    // Makes the next gather() look up the pairs again.
    void forget_topology() {
        build = -1;
    }

    // Collective. The result is valid until the atoms change or this is called again.
    fep3m_charges gather();

    // LAMMPS's index for an entry of the last gather().
    int atom_of(int64_t entry) const;

    // Adds factor * `per_entry`, `width` numbers for each owned entry, to LAMMPS's `per_atom`.
    void add_to_atoms(const double *per_entry, int width, double factor, double *per_atom) const;

private:
    void list_pairs();
    void list_special_pairs();
    void list_excluded_pairs();
    void add_pair(int i, const Image &partner, double weight);
    void copy_atoms();

    LAMMPS *lmp;
    const bool with_pairs;
    Tip4p tip4p;
    ExclusionRules rules;
    double split_g = 0, coulomb_cutoff = 0; // zero without Ewald terms
    bool warned_of_long_pair = false;

    bigint build = -1, build_step = -1; // the neighbour build that the pairs belong to
    std::vector<fep3m_pair> pairs;      // the excluded ones last
    size_t special_pairs = 0;
    std::vector<Image> copies;       // the entries after the owned atoms
    std::vector<int> entry_of_ghost; // -1 while a ghost has no entry
    std::vector<int> uncharged;      // atoms that were not searched for excluded pairs
    std::vector<double> position, charge;
    std::vector<int64_t> id;
};

} // namespace fep3m_lammps
