// The pairs that special_bonds weights, by the rules of LAMMPS's neighbour lists.
#pragma once

#include <array>
#include <functional>

#include "host.h"

namespace fep3m_lammps {

// An owned or ghost atom, moved by so many cell vectors.
struct Image {
    int atom;
    std::array<int, 3> shift;
};

// Collective. Visits each owned atom with each image of a partner whose weight is not 1.
void for_each_special_pair(LAMMPS *lmp,
                           const std::function<void(int, const Image &, double weight)> &visit);

std::array<double, 3> shift_vector(const Domain *domain, const std::array<int, 3> &shift);

} // namespace fep3m_lammps
