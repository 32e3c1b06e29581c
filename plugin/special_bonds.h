// The pairs that special_bonds weights, by the rules of LAMMPS's neighbour lists.
#pragma once

#include <array>
#include <functional>
#include <vector>

#include "host.h"

namespace fep3m_lammps {

// An owned or ghost atom, moved by so many cell vectors.
struct Image {
    int atom;
    std::array<int, 3> shift;
};

// Visits each owned atom with each image of a partner whose weight is not 1. `weights` are those of
// special_bonds. If `has_term` is not null, only the types for which it is set are looked at.
// Returns the partners that are neither owned nor ghosts.
std::vector<tagint>
for_each_special_pair(LAMMPS *lmp, const double weights[4], const char *has_term,
                      const std::function<void(int, const Image &, double weight)> &visit);

// Collective. LAMMPS leaves deleted atoms in the special lists of their partners, which is
// harmless. A partner that exists, but too far away to be a ghost, would lose its Coulomb weight.
void check_absent_partners(LAMMPS *lmp, const std::vector<tagint> &absent);

std::array<double, 3> shift_vector(const Domain *domain, const std::array<int, 3> &shift);

} // namespace fep3m_lammps
