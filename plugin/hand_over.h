// The core computes the pair style's short-range terms in its place (docs/short-range.md).
//
// The style still runs, on an empty neighbour list, so it keeps its tallies as ever and the results
// are added to those. Its real list is asked for as an occasional one, which LAMMPS builds only on
// demand.
#pragma once

#include <string>
#include <vector>

#include "neigh_list.h"

#include "pair_terms.h"
#include "sites.h"

namespace fep3m_lammps {

class HandOver {
public:
    HandOver(LAMMPS *lmp, Sites &sites) : lmp(lmp), sites(sites), empty_list(lmp) {}

    // Call when LAMMPS begins to initialise.
    void forget();

    // Call between the initialisation of the pair style and that of the lists. `obstacle` is what
    // rules out the hand-over already, if anything.
    void prepare(const std::string &obstacle);

    // Collective. Takes over if nothing stands in the way.
    void begin(const std::string &obstacle, const EwaldTerms &terms, Solver &solver);
    void end();

    bool is_active() const {
        return active;
    }

    // Why it is not.
    const std::string &obstacle() const {
        return cause;
    }

    // Whether the pair style needs the list after all, which then is ours to build.
    bool owes_list() const {
        return deferred && !active;
    }
    void build_owed_list();

    // Collective. Whether the script has changed atom types since the last evaluation, which ghosts
    // learn only with a neighbour build.
    bool types_were_set() const;

    // Collective. Call after the pair style, and the Coulomb sum over the same sites.
    void compute(const EwaldTerms &terms, Solver &solver, bool time_step, bool with_virial);

    size_t bytes() const;

private:
    fep3m_atoms gather();

    LAMMPS *lmp;
    Sites &sites;
    NeighList empty_list;
    bool prepared = false, deferred = false, transferred = false, active = false;
    bool may_change = false; // whether a fix can change the coefficients
    std::string cause;
    PairTerms pair_terms;
    std::vector<int32_t> type; // of the entries
    std::vector<double> forces, energies, virials;
};

} // namespace fep3m_lammps
