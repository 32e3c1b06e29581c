// Prints where the plugin finds the members that it uses. The real headers and the stand-ins for
// Debian's package must give the same lines. Needs -fno-access-control.

#include <cstddef>
#include <cstdio>
#include <cstring>

#include "host_classes.h"

using namespace LAMMPS_NS;

#define MEMBER(Class, member)                                                                      \
    std::printf(#Class "::" #member " %zu %zu\n", offsetof(Class, member), sizeof(Class::member))

// A pointer to a virtual function holds its place in the virtual table.
template <typename Function> static void print_place(const char *name, Function function) {
    size_t words[2];
    static_assert(sizeof words == sizeof function);
    std::memcpy(words, &function, sizeof words);
    std::printf("%s %zu\n", name, words[0]);
}
#define VIRTUAL(function) print_place(#function, &ElectrodeKSpace::function)

int main() {
    std::puts(LAMMPS_VERSION);
    MEMBER(lammpsplugin_t, author);
    MEMBER(lammpsplugin_t, creator);
    MEMBER(lammpsplugin_t, handle);
    MEMBER(AtomVec, onemols);
    MEMBER(Molecule, nspecial);
    MEMBER(Molecule, special);
    MEMBER(ComputePE, pairflag);
    MEMBER(ComputePE, kspaceflag);
    MEMBER(ComputePEAtom, pairflag);
    MEMBER(ComputePEAtom, kspaceflag);
    MEMBER(ComputeStressAtom, pairflag);
    MEMBER(ComputeStressAtom, kspaceflag);
    MEMBER(ComputePressure, pairhybridflag);
    MEMBER(ComputePressure, pairflag);
    MEMBER(ComputePressure, kspaceflag);
    MEMBER(ComputeGroupGroup, pairflag);
    MEMBER(ComputeGroupGroup, kspaceflag);
    MEMBER(ComputeGroupGroup, molflag);
    MEMBER(PairHybrid, nstyles);
    MEMBER(PairHybrid, styles);
    MEMBER(PairHybrid, keywords);
    MEMBER(PairHybrid, special_coul);
    MEMBER(Respa, nlevels);
    MEMBER(Respa, level_pair);
    MEMBER(Respa, level_kspace);
    MEMBER(Respa, level_inner);
    MEMBER(Respa, nhybrid_styles);
    MEMBER(Respa, hybrid_level);
    MEMBER(FixElectrodeConp, eta);
    MEMBER(FixElectrodeConp, eta_index);
    MEMBER(FixElectrodeConp, etaflag);
    VIRTUAL(compute_vector);
    VIRTUAL(compute_vector_corr);
    VIRTUAL(compute_matrix);
    VIRTUAL(compute_matrix_corr);
}
