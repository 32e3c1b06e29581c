// What LAMMPS's styles do, as far as it matters to fep3m. The data are in styles/.
#pragma once

#include <string>

namespace fep3m_lammps {

enum Trait {
    KNOWN = 1,           // a style without this may have any of the others
    USES_PAIR = 2,       // calls or changes the pair or kspace style, and may need their halves
    READS_CHARGES = 4,   // of a pair style
    SWITCHABLE = 8,      // a pair style whose real-space Ewald term can be switched off
    CHANGES_TYPES = 16,  // of atoms, or the coefficients of the pair style
    READS_PRESSURE = 32, // or may, through a variable or a compute
    BAROSTAT = 64,       // reads the pressure for no other end than to change the box
    NEEDS_SPLIT = 128,   // breaks the whole sum even if the pair style has no Coulomb term
    REPLACES_KSPACE = 256
};

// `style` is any object that derives from LAMMPS_NS::Pointers. Its class counts and not its name,
// which hides accelerated forms.
int traits_of(const void *style);

// The name of its class, if that is one of LAMMPS's own.
std::string class_of(const void *style);

// Whether a style is known, and has none of these traits.
inline bool lacks(const void *style, int traits) {
    return (traits_of(style) & (KNOWN | traits)) == KNOWN;
}

} // namespace fep3m_lammps
