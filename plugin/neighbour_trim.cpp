#include "neighbour_trim.h"

#include <algorithm>

#include "atom.h"
#include "compute.h"
#include "fix.h"
#include "force.h"
#include "neigh_list.h"
#include "neighbor.h"

#include "style_traits.h"

namespace fep3m_lammps {
namespace {

// The squared cutoffs of a list for the remaining terms of a style that is not part of a hybrid.
std::vector<double> remaining_cutoffs(LAMMPS *lmp, const EwaldTerm &term) {
    const int types = lmp->atom->ntypes;
    Pair *pair = term.part.pair;
    const std::string &name = term.part.name;
    int dimension = 0;
    const bool lennard_jones = starts_with(name, "lj/cut/") || starts_with(name, "lj/class2/");
    auto *epsilon =
        static_cast<double **>(lennard_jones ? pair->extract("epsilon", dimension) : nullptr);

    std::vector<double> cutoffs(size_t(types) * types);
    for (int i = 0; i < types; i++)
        for (int j = i; j < types; j++) {
            const double range = !epsilon || epsilon[i + 1][j + 1] != 0
                                     ? range_without_ewald_terms(pair, {term}, i + 1, j + 1)
                                     : 0;
            const double listed = range > 0 ? range + lmp->neighbor->skin : 0;
            cutoffs[size_t(i) * types + j] = cutoffs[size_t(j) * types + i] = listed * listed;
        }
    return cutoffs;
}

// A known fix or compute that uses neighbours asks for a list of its own.
bool no_other_needs_neighbours(LAMMPS *lmp, const Fix *user) {
    const Neighbor *neighbor = lmp->neighbor;
    for (int k = 0; k < neighbor->nlist; k++) {
        const void *requestor = neighbor->lists[k]->requestor;
        if (requestor != lmp->force->pair && requestor != user && requestor != neighbor)
            return false;
    }
    const auto keeps_types = [](const void *style) { return lacks(style, CHANGES_TYPES); };
    const std::vector<Fix *> fixes = all_fixes(lmp);
    const std::vector<Compute *> computes = all_computes(lmp);
    return std::all_of(fixes.begin(), fixes.end(), keeps_types) &&
           std::all_of(computes.begin(), computes.end(), keeps_types);
}

} // namespace

void NeighbourTrim::forget() {
    pair_cutoffs.clear();
    active = false;
}

void NeighbourTrim::exchange_cutoffs() {
    const size_t count = lmp->atom->ntypes;
    for (size_t i = 0; i < count; i++)
        std::swap_ranges(&other_cutoffs[i * count], &other_cutoffs[i * count] + count,
                         lmp->neighbor->cutneighsq[i + 1] + 1);
    active = !active;
}

void NeighbourTrim::begin(const EwaldTerms &terms, bool handed_over, ListUser user) {
    if (terms.empty() || terms[0].part.hybrid_keyword || (handed_over && !user.fix) ||
        !no_other_needs_neighbours(lmp, user.fix))
        return;
    if (pair_cutoffs.empty())
        pair_cutoffs = remaining_cutoffs(lmp, terms[0]);
    const size_t count = lmp->atom->ntypes;
    const double listed = user.fix ? user.range + lmp->neighbor->skin : 0;
    other_cutoffs.resize(count * count);
    for (size_t k = 0; k < count * count; k++)
        other_cutoffs[k] = std::min(lmp->neighbor->cutneighsq[k / count + 1][k % count + 1],
                                    std::max(handed_over ? 0 : pair_cutoffs[k], listed * listed));
    exchange_cutoffs();
}

void NeighbourTrim::end() {
    has_ended = active;
    if (!active)
        return;
    exchange_cutoffs();
    types.assign(lmp->atom->type, lmp->atom->type + lmp->atom->nlocal);
}

bool NeighbourTrim::list_is_stale() const {
    const Atom *atom = lmp->atom;
    int stale = has_ended && (!active || !std::equal(types.begin(), types.end(), atom->type,
                                                     atom->type + atom->nlocal));
    MPI_Allreduce(MPI_IN_PLACE, &stale, 1, MPI_INT, MPI_LOR, lmp->world);
    return stale;
}

} // namespace fep3m_lammps
