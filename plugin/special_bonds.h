// The pairs that special_bonds weights, by the rules of LAMMPS's neighbour lists.
#pragma once

#include <array>
#include <functional>
#include <vector>

#include "host.h"

namespace fep3m_lammps {

using Point = std::array<double, 3>;

inline double distance_squared(const Point &a, const Point &b) {
    const double x = a[0] - b[0], y = a[1] - b[1], z = a[2] - b[2];
    return x * x + y * y + z * z;
}

// An owned or ghost atom, moved by so many cell vectors.
struct Image {
    int atom;
    std::array<int, 3> shift;
};

inline bool is_shifted(const Image &image) {
    return (image.shift[0] | image.shift[1] | image.shift[2]) != 0;
}

// An owned atom with an image of its partner.
struct SpecialPair {
    int atom;
    Image partner;
    int kind; // 1 to 3, as special_bonds counts
    double distance2;
};

// Collective. Visits the pairs of the kinds that are `wanted`, some at a time. One of two owned
// atoms that are not shifted comes only from the lower index.
void for_each_special_pair(LAMMPS *lmp, const std::array<bool, 4> &wanted,
                           const std::function<void(const std::vector<SpecialPair> &)> &visit);

Point shift_vector(const Domain *domain, const std::array<int, 3> &shift);

} // namespace fep3m_lammps
