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
    const double *coulomb = lmp->force->special_coul, *short_range = lmp->force->special_lj;
    std::array<bool, 4> wanted = {};
    for (int kind = 1; kind <= 3; kind++)
        wanted[kind] = coulomb[kind] != 1 || (with_short_range && short_range[kind] != 1);
    const bool has_rules = !rules.empty();
    double longest2 = 0;
    for_each_special_pair(lmp, wanted, [&](const std::vector<SpecialPair> &pairs) {
        for (const auto &[i, partner, kind, distance2] : pairs) {
            const double weight = has_rules && rules.excludes(i, partner.atom) ? 1 : coulomb[kind];
            entries.add_pair(i, partner, weight, with_short_range ? short_range[kind] : 1);
            if (distance2 > longest2 && weight != 1 && atom->q[i] * atom->q[partner.atom] != 0)
                longest2 = distance2;
        }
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
        entries.add_pair(i, {j, {}}, 0, 1);
}

void Sites::list_pairs() {
    const Atom *atom = lmp->atom;
    entries.clear();
    uncharged.clear();
    if (with_pairs)
        list_special_pairs();
    special_pairs = entries.coulomb_pairs.size();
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
    double *sites = entries.positions(tip4p.active());
    tip4p.place_sites(atom->x, sites);
    position = sites;
    if (!entries.copies.empty())
        charge.assign(atom->q, atom->q + atom->nlocal);
    for (const Image &copy : entries.copies)
        charge.push_back(atom->q[copy.atom]);
    charges.count = atom->nlocal;
    charges.copy_count = static_cast<int64_t>(entries.copies.size());
    charges.position = position;
    charges.charge = entries.copies.empty() ? atom->q : charge.data();
    charges.id = entries.id.empty() ? nullptr : entries.id.data();
    charges.pair_count = static_cast<int64_t>(entries.coulomb_pairs.size());
    charges.pairs = entries.coulomb_pairs.data();
    charges.images_given = 1;
    charges.remainder_count = charges.pair_count - static_cast<int64_t>(special_pairs);
    charges.remainder_g = split_g;
    charges.remainder_cutoff = coulomb_cutoff;
    return charges;
}

fep3m_atoms Sites::gather_atoms() {
    fep3m_atoms atoms = {};
    atoms.size = sizeof atoms;
    atoms.count = lmp->atom->nlocal;
    atoms.copy_count = static_cast<int64_t>(entries.copies.size());
    atoms.position = tip4p.active() ? entries.positions(false) : position;
    atoms.id = entries.id.empty() ? nullptr : entries.id.data();
    atoms.pair_count = static_cast<int64_t>(entries.short_range_pairs.size());
    atoms.pairs = entries.short_range_pairs.data();
    atoms.images_given = 1;
    atoms.same_topology = std::exchange(listing_of_atoms, entries.listings) == entries.listings;
    return atoms;
}

void Sites::add_to_atoms(const double *per_entry, int width, double factor,
                         double *per_atom) const {
    const size_t count = size_t(width) * lmp->atom->nlocal;
    for (size_t k = 0; k < count; k++)
        per_atom[k] += factor * per_entry[k];
    tip4p.share(per_entry, width, factor, per_atom);
}

} // namespace fep3m_lammps
