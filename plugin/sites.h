// LAMMPS's atoms as the core's charges, and the way back for the results.
#pragma once

#include <utility>
#include <vector>

#include "entries.h"
#include "exclusion_rules.h"
#include "tip4p.h"

namespace fep3m_lammps {

// The first entries are the owned atoms, in LAMMPS's order.
class Sites {
public:
    // The pairs are for the whole sum: beside the split one, the pair style sees to them.
    Sites(LAMMPS *lmp, bool with_pairs) : lmp(lmp), with_pairs(with_pairs), entries(lmp) {}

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
        entries.forget();
    }

    // Collective. The result is valid until the atoms change or this is called again.
    fep3m_charges gather();

    // Whether to list the weights of the short-range terms too.
    void set_short_range(bool wanted) {
        if (std::exchange(with_short_range, wanted) != wanted)
            forget_topology();
    }

    // The atoms of the last gather(), all but their types. That call's result is then void.
    fep3m_atoms gather_atoms();

    // LAMMPS's index for an entry of the last gather().
    int atom_of(int64_t entry) const {
        return entries.atom_of(entry);
    }

    // Adds factor * `per_entry`, `width` numbers for each owned entry, to LAMMPS's `per_atom`.
    void add_to_atoms(const double *per_entry, int width, double factor, double *per_atom) const;

private:
    void list_pairs();
    void list_special_pairs();
    void list_excluded_pairs();

    LAMMPS *lmp;
    const bool with_pairs;
    bool with_short_range = false;
    int64_t listing_of_atoms = -1; // the one that gather_atoms() gave last
    const double *position = nullptr;
    Tip4p tip4p;
    ExclusionRules rules;
    double split_g = 0, coulomb_cutoff = 0; // zero without Ewald terms
    bool warned_of_long_pair = false;

    Entries entries; // the excluded pairs come last
    size_t special_pairs = 0;
    std::vector<int> uncharged; // atoms that were not searched for excluded pairs
    std::vector<double> charge;
};

} // namespace fep3m_lammps
