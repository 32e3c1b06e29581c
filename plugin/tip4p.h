// TIP4P water: the charge of each oxygen sits at a massless site M, a fixed weighted mean of the
// oxygen and its two hydrogens.
#pragma once

#include <array>
#include <vector>

#include "special_bonds.h"

namespace fep3m_lammps {

class Tip4p {
public:
    // Reads the model from the pair style. Without a TIP4P pair style there are no sites.
    void init(LAMMPS *lmp);

    bool active() const {
        return oxygen_type != 0;
    }

    // Collective. Finds the molecules among the owned atoms and the `copies`.
    void rebuild(LAMMPS *lmp, const std::vector<Image> &copies);

    // Moves the oxygens' entries in `position` to their sites.
    void place_sites(double *const *x, double *position) const;

    // Where the charge of any owned or ghost atom is. For an oxygen so far out among the ghosts
    // that a hydrogen is missing, that is at infinity.
    std::array<double, 3> site_of(LAMMPS *lmp, int i) const;

    // `per_atom` has been given factor * `per_entry`, `width` numbers each. Moves the hydrogens'
    // shares of each site's value from its oxygen to them; they may be ghosts.
    void share(const double *per_entry, int width, double factor, double *per_atom) const;

private:
    struct Water {
        int entry, oxygen, hydrogens[2];
    };

    bool find_hydrogens(LAMMPS *lmp, Water &water) const;
    double offset(double *const *x, const Water &water, int axis) const;

    int oxygen_type = 0, hydrogen_type = 0;
    double hydrogen_weight = 0, site_distance = 0;
    std::vector<Water> waters; // those of owned oxygens first
    size_t owned = 0;
};

} // namespace fep3m_lammps
