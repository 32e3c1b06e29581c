// The sums behind `compute group/group ... kspace yes`.
#pragma once

#include <map>
#include <memory>
#include <vector>

#include "sites.h"
#include "solver.h"

namespace fep3m_lammps {

// The compute takes twice the energy of A with B, less that of their overlap with itself, and then
// subtracts Ewald's self and background terms, which the core's sums have taken out already.
class GroupGroup {
public:
    // In Gaussian units.
    struct Sum {
        double energy;     // half the sum over A of charge times the potential of B
        double force[3];   // on A from B
        double subtracted; // to add to `energy`, because the compute will subtract it
    };

    explicit GroupGroup(LAMMPS *lmp) : lmp(lmp) {}

    // Call whenever LAMMPS initialises the computes, which is when they fix their self terms.
    void note_charges();

    // Collective. Groups are bit masks; `overlap_only` keeps just the atoms that are in both.
    Sum evaluate(const Solver &main, Sites &sites, int group_a, int group_b, bool overlap_only);

private:
    void match(const Solver &main);
    double subtracted_energy(int group_a, int group_b) const;

    LAMMPS *lmp;
    std::unique_ptr<Solver> solver; // of its own, so that the run's solver sees no change
    fep3m_options options = {};
    std::map<int, std::array<double, 2>> sums; // of q and of q^2 over owned atoms, by group mask
    std::vector<double> charge, potential, field;
};

} // namespace fep3m_lammps
