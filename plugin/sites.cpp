#include "sites.h"

#include <algorithm>
#include <cmath>

#include "atom.h"
#include "neighbor.h"

#include "excluded_pairs.h"

namespace fep3m_lammps {

void Sites::init() {
    tip4p.init(lmp);
    set_exclusions({}, 0, 0);
    forget_topology();
}

void Sites::set_exclusions(ExclusionRules new_rules, double g, double cutoff) {
    if (!rules.empty() || !new_rules.empty())
        forget_topology();
    rules = std::move(new_rules);
    split_g = g;
    coulomb_cutoff = cutoff;
}

// A pair of owned atoms is met from both ends, and listed once.
void Sites::add_pair(int i, const Image &partner, double weight) {
    const int nlocal = lmp->atom->nlocal;
    const bool shifted = partner.shift != std::array<int, 3>{};
    if (!shifted && partner.atom < nlocal) {
        if (i < partner.atom)
            pairs.push_back({i, partner.atom, weight});
        return;
    }
    int unshared = -1;
    int &entry = shifted ? unshared : entry_of_ghost[partner.atom - nlocal];
    if (entry < 0) {
        entry = nlocal + static_cast<int>(copies.size());
        copies.push_back(partner);
    }
    pairs.push_back({i, entry, weight});
}

void Sites::list_special_pairs() {
    const Atom *atom = lmp->atom;
    const bool has_rules = !rules.empty();
    double longest2 = 0;
    for_each_special_pair(lmp, [&](int i, const Image &partner, double weight) {
        if (has_rules && rules.excludes(i, partner.atom))
            return;
        add_pair(i, partner, weight);
        if (coulomb_cutoff == 0 || atom->q[i] * atom->q[partner.atom] == 0)
            return;
        Point gap = shift_vector(lmp->domain, partner.shift);
        for (int axis = 0; axis < 3; axis++)
            gap[axis] += atom->x[partner.atom][axis] - atom->x[i][axis];
        longest2 = std::max(longest2, distance_squared(gap, {}));
    });
    if (warned_of_long_pair || coulomb_cutoff == 0 || atom->molecular == Atom::ATOMIC)
        return;
    MPI_Allreduce(MPI_IN_PLACE, &longest2, 1, MPI_DOUBLE, MPI_MAX, lmp->world);
    warned_of_long_pair = longest2 >= coulomb_cutoff * coulomb_cutoff;
    if (warned_of_long_pair)
        warn(lmp,
             "A pair that special_bonds weights is %g apart, beyond the Coulomb cutoff of %g. "
             "fep3m applies the weight, where PPPM would drop it: raise the cutoff to get the same "
             "from both",
             std::sqrt(longest2), coulomb_cutoff);
}

void Sites::list_excluded_pairs() {
    const Atom *atom = lmp->atom;
    std::vector<int> atoms;
    for (int i = 0; i < atom->nlocal + atom->nghost; i++)
        (atom->q[i] != 0 ? atoms : uncharged).push_back(i);
    rules.narrow(atoms);
    std::vector<Point> sites(atom->nlocal + atom->nghost);
    for (const int i : atoms)
        sites[i] = tip4p.site_of(lmp, i);
    for (const auto [i, j] :
         find_excluded_pairs(atom, rules, atoms, sites, coulomb_cutoff + lmp->neighbor->skin))
        add_pair(i, {j, {}}, 0);
}

void Sites::list_pairs() {
    const Atom *atom = lmp->atom;
    pairs.clear();
    copies.clear();
    uncharged.clear();
    entry_of_ghost.assign(with_pairs ? atom->nghost : 0, -1);
    if (with_pairs)
        list_special_pairs();
    special_pairs = pairs.size();
    if (!rules.empty() && atom->tag_enable)
        list_excluded_pairs();
    tip4p.rebuild(lmp, copies);
    id.resize(with_pairs && atom->tag_enable ? atom->nlocal + copies.size() : 0);
    for (size_t entry = 0; entry < id.size(); entry++)
        id[entry] = atom->tag[atom_of(static_cast<int64_t>(entry))];
}

void Sites::copy_atoms() {
    const Atom *atom = lmp->atom;
    size_t entry = atom->nlocal;
    position.resize(3 * (entry + copies.size()));
    charge.resize(entry + copies.size());
    std::copy_n(atom->x[0], 3 * entry, position.data());
    std::copy_n(atom->q, entry, charge.data());
    for (const Image &copy : copies) {
        const Point shift = shift_vector(lmp->domain, copy.shift);
        for (int axis = 0; axis < 3; axis++)
            position[3 * entry + axis] = atom->x[copy.atom][axis] + shift[axis];
        charge[entry++] = atom->q[copy.atom];
    }
    tip4p.place_sites(atom->x, position.data());
}

// Atoms change their indices, ranks or bonds only together with a neighbour build. The count of
// builds restarts with each run and each frame of a rerun, so it is not enough by itself.
fep3m_charges Sites::gather() {
    const Atom *atom = lmp->atom;
    const Neighbor *neighbor = lmp->neighbor;
    int stale = neighbor->ago == 0 || neighbor->ncalls != build || neighbor->lastcall != build_step;
    if (!stale && !rules.empty()) {
        stale = std::any_of(uncharged.begin(), uncharged.end(),
                            [atom](int i) { return atom->q[i] != 0; });
        MPI_Allreduce(MPI_IN_PLACE, &stale, 1, MPI_INT, MPI_LOR, lmp->world);
    }
    if (stale)
        list_pairs();
    build = neighbor->ncalls;
    build_step = neighbor->lastcall;

    fep3m_charges charges = {};
    charges.size = sizeof charges;
    if (atom->nlocal == 0)
        return charges;
    const bool in_place = copies.empty() && !tip4p.active();
    if (!in_place)
        copy_atoms();
    charges.count = atom->nlocal;
    charges.copy_count = static_cast<int64_t>(copies.size());
    charges.position = in_place ? atom->x[0] : position.data();
    charges.charge = in_place ? atom->q : charge.data();
    charges.id = id.empty() ? nullptr : id.data();
    charges.pair_count = static_cast<int64_t>(pairs.size());
    charges.pairs = pairs.data();
    charges.images_given = 1;
    charges.remainder_count = static_cast<int64_t>(pairs.size() - special_pairs);
    charges.remainder_g = split_g;
    charges.remainder_cutoff = coulomb_cutoff;
    return charges;
}

int Sites::atom_of(int64_t entry) const {
    const int nlocal = lmp->atom->nlocal;
    return entry < nlocal ? static_cast<int>(entry) : copies[entry - nlocal].atom;
}

void Sites::add_to_atoms(const double *per_entry, int width, double factor,
                         double *per_atom) const {
    const size_t count = size_t(width) * lmp->atom->nlocal;
    for (size_t k = 0; k < count; k++)
        per_atom[k] += factor * per_entry[k];
    tip4p.share(per_entry, width, factor, per_atom);
}

} // namespace fep3m_lammps
