// With PPPM an excluded pair loses its real-space term, special_bonds correction included, and
// keeps erf(g r) / r. This takes the same from the core's whole sum. Uncharged atoms are
// never excluded, so that as probes they feel the whole potential.
#pragma once

#include <vector>

#include "excluded_pairs.h"
#include "fep3m.h"
#include "tip4p.h"

namespace fep3m_lammps {

class Exclusions {
public:
    // Ewald's g, and the distance beyond which erfc(g r) is neglected.
    struct Split {
        double g, cutoff;
    };

    explicit Exclusions(LAMMPS *lmp) : lmp(lmp) {}

    void set(ExclusionRules new_rules, Split new_split);

    const ExclusionRules &rules() const {
        return current_rules;
    }

    // Call when LAMMPS has built its neighbour lists.
    void forget_pairs() {
        listed = false;
    }

    // Follows the atoms. Returns the pairs so close that subtracting their 1/r would lose digits:
    // the core must give those a weight of zero.
    const std::vector<AtomPair> &update(const Tip4p &tip4p);

    // Where an atom's charge was at the last update().
    const Point &site(int i) const {
        return sites[i];
    }

    // Collective. Corrects the core's results for the charges in all the groups `sources`.
    void correct(const fep3m_results &results, int sources = 0);

private:
    // At an owned atom, per unit of its charge.
    struct Sums {
        double potential, field[3], stress[6];
    };

    void choose_atoms();
    bool is_close(double r_squared) const;
    void sum_pairs(int sources, bool with_stress);

    LAMMPS *lmp;
    ExclusionRules current_rules;
    Split split = {};
    bool listed = false;
    std::vector<int> atoms, uncharged; // those that may be in pairs, and those left out
    std::vector<Point> sites;
    std::vector<AtomPair> pairs, close;
    std::vector<Sums> sums;
};

// Collective. The g that kspace_style ewald would choose for this cutoff. PPPM starts from the same
// one, and then fits it to its mesh.
double usual_splitting(LAMMPS *lmp, double cutoff);

} // namespace fep3m_lammps
