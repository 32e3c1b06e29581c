// What fep3m checks and changes about fix electrode/* itself (docs/electrodes.md).
#pragma once

#include <string>

#include "box.h"
#include "neighbour_trim.h"

namespace fep3m_lammps {

class ElectrodeFix {
public:
    explicit ElectrodeFix(LAMMPS *lmp) : lmp(lmp) {}

    // Call before the fixes are initialised, and after them. Refuses what cannot work.
    void before_init(const Walls &walls, bool has_tip4p);
    void after_init();

    // Collective. The distance beyond which the fix sums nothing. LAMMPS would ignore a cutoff as
    // short as that in its requests.
    ListUser list_user();

    // Collective. For what can change within a run; call with the ghosts in place.
    void check_atoms(const EwaldTerms &terms) const;

    Fix *fix = nullptr; // null if there is none

private:
    double least_eta() const;
    void check_tip4p() const;

    LAMMPS *lmp;
    std::string pair_name;  // the true one, while the style goes by another
    double trimmed_eta = 0; // the one for which the fix's lists may be cut short
};

} // namespace fep3m_lammps
