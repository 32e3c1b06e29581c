#include "sites.h"

#include <algorithm>
#include <cmath>

#include "atom.h"
#include "force.h"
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

void Sites::list_special_pairs() {
    const Atom *atom = lmp->atom;
    const bool has_rules = !rules.empty();
    double longest2 = 0;
    const auto add = [&](int i, const Image &partner, double weight) {
        if (has_rules && rules.excludes(i, partner.atom))
            return;
        entries.add_pair(i, partner, weight);
        if (coulomb_cutoff == 0 || atom->q[i] * atom->q[partner.atom] == 0)
            return;
        Point gap = shift_vector(lmp->domain, partner.shift);
        for (int axis = 0; axis < 3; axis++)
            gap[axis] += atom->x[partner.atom][axis] - atom->x[i][axis];
        longest2 = std::max(longest2, distance_squared(gap, {}));
    };
    check_absent_partners(lmp, for_each_special_pair(lmp, lmp->force->special_coul, nullptr, add));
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
        entries.add_pair(i, {j, {}}, 0);
}

void Sites::list_pairs() {
    const Atom *atom = lmp->atom;
    entries.clear();
    uncharged.clear();
    if (with_pairs)
        list_special_pairs();
    special_pairs = entries.pairs.size();
    if (!rules.empty() && atom->tag_enable)
        list_excluded_pairs();
    tip4p.rebuild(lmp, entries.copies);
    if (with_pairs)
        entries.list_ids();
}

fep3m_charges Sites::gather() {
    const Atom *atom = lmp->atom;
    int stale = entries.are_outdated();
    if (!stale && !rules.empty()) {
        stale = std::any_of(uncharged.begin(), uncharged.end(),
                            [atom](int i) { return atom->q[i] != 0; });
        MPI_Allreduce(MPI_IN_PLACE, &stale, 1, MPI_INT, MPI_LOR, lmp->world);
    }
    if (stale)
        list_pairs();

    fep3m_charges charges = {};
    charges.size = sizeof charges;
    if (atom->nlocal == 0)
        return charges;
    double *position = entries.positions(tip4p.active());
    tip4p.place_sites(atom->x, position);
    if (!entries.copies.empty())
        charge.assign(atom->q, atom->q + atom->nlocal);
    for (const Image &copy : entries.copies)
        charge.push_back(atom->q[copy.atom]);
    charges.count = atom->nlocal;
    charges.copy_count = static_cast<int64_t>(entries.copies.size());
    charges.position = position;
    charges.charge = entries.copies.empty() ? atom->q : charge.data();
    charges.id = entries.id.empty() ? nullptr : entries.id.data();
    charges.pair_count = static_cast<int64_t>(entries.pairs.size());
    charges.pairs = entries.pairs.data();
    charges.images_given = 1;
    charges.remainder_count = static_cast<int64_t>(entries.pairs.size() - special_pairs);
    charges.remainder_g = split_g;
    charges.remainder_cutoff = coulomb_cutoff;
    return charges;
}

void Sites::add_to_atoms(const double *per_entry, int width, double factor,
                         double *per_atom) const {
    const size_t count = size_t(width) * lmp->atom->nlocal;
    for (size_t k = 0; k < count; k++)
        per_atom[k] += factor * per_entry[k];
    tip4p.share(per_entry, width, factor, per_atom);
}

} // namespace fep3m_lammps
