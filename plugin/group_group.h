// The sums behind `compute group/group ... kspace yes`.
#pragma once

#include <map>
#include <memory>
#include <vector>

#include "sites.h"
#include "solver.h"

namespace fep3m_lammps {

// The compute takes twice the energy of A with B, less that of their overlap with itself, and then
// subtracts Ewald's self and background terms, which fep3m's sums do not have.
class GroupGroup {
public:
    // In Gaussian units.
    struct Sum {
        double energy;      // half the sum over A of charge times the potential of B
        double force[3];    // on A from B
        double self_energy; // to add to `energy`, because the compute will subtract it
    };

    explicit GroupGroup(LAMMPS *lmp) : lmp(lmp) {}

    // The g_ewald to show LAMMPS: large enough for the background term to vanish, and small
    // enough for the self term to cancel without loss.
    static double splitting(LAMMPS *lmp);

    // Call whenever LAMMPS initialises the computes, which is when they fix their self terms.
    void note_charges();

    // Collective. Without `kspace yes` a compute would lose all of Coulomb.
    void warn_of_computes_without_kspace();

    // Collective. Groups are bit masks; `overlap_only` keeps just the atoms that are in both.
    Sum evaluate(const Solver &main, Sites &sites, int group_a, int group_b, bool overlap_only);

private:
    void match(const Solver &main);
    double self_energy(int groups) const;

    LAMMPS *lmp;
    std::unique_ptr<Solver> solver; // of its own, so that the run's solver sees no change
    fep3m_options options = {};
    std::map<int, double> squares; // the sum of q^2 over owned atoms, by group mask
    std::vector<double> charge, potential, field;
    bool probing = false, called = false;
};

} // namespace fep3m_lammps
