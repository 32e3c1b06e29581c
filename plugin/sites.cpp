#include "sites.h"

#include <algorithm>
#include <unordered_map>

#include "atom.h"
#include "neighbor.h"

namespace fep3m_lammps {

void Sites::init() {
    tip4p.init(lmp);
    forget_topology();
}

// Atoms change their indices, ranks or bonds only together with a neighbour build. The count of
// builds restarts with each run and each frame of a rerun, so it is not enough by itself.
void Sites::follow_neighbour_lists() {
    const Neighbor *neighbor = lmp->neighbor;
    if (neighbor->ago != 0 && neighbor->ncalls == build && neighbor->lastcall == build_step)
        return;
    special.rebuild(lmp, exclusions.rules());
    exclusions.forget_pairs();
    tip4p.rebuild(lmp, special.copies);
    const Atom *atom = lmp->atom;
    id.resize(atom->tag_enable ? atom->nlocal + special.copies.size() : 0);
    for (size_t entry = 0; entry < id.size(); entry++)
        id[entry] = atom->tag[atom_of(static_cast<int64_t>(entry))];
    build = neighbor->ncalls;
    build_step = neighbor->lastcall;
}

void Sites::copy_atoms() {
    const Atom *atom = lmp->atom;
    size_t entry = atom->nlocal;
    position.resize(3 * (entry + special.copies.size()));
    charge.resize(entry + special.copies.size());
    std::copy_n(atom->x[0], 3 * entry, position.data());
    std::copy_n(atom->q, entry, charge.data());
    for (const int ghost : special.copies) {
        std::copy_n(atom->x[ghost], 3, &position[3 * entry]);
        charge[entry++] = atom->q[ghost];
    }
    tip4p.place_sites(atom->x, position.data());
}

// Unlike a bonded partner, a ghost here may be the image of an owned atom, and there may be no map.
void Sites::add_close_pairs(const std::vector<AtomPair> &close) {
    const Atom *atom = lmp->atom;
    std::unordered_map<int64_t, int> entry_of;
    for (size_t entry = 0; entry < id.size(); entry++)
        entry_of[id[entry]] = static_cast<int>(entry);
    with_close = special.pairs;
    for (const auto [i, j] : close) {
        const auto [found, is_new] = entry_of.emplace(atom->tag[j], static_cast<int>(id.size()));
        if (is_new) {
            const Point &site = exclusions.site(j);
            position.insert(position.end(), site.begin(), site.end());
            charge.push_back(atom->q[j]);
            id.push_back(atom->tag[j]);
            close_copies.push_back(j);
        }
        if (i < found->second)
            with_close.push_back({i, found->second, 0});
    }
}

fep3m_charges Sites::gather() {
    id.resize(id.size() - close_copies.size());
    close_copies.clear();
    follow_neighbour_lists();
    const Atom *atom = lmp->atom;
    const std::vector<AtomPair> &close = exclusions.update(tip4p);
    fep3m_charges charges = {};
    charges.size = sizeof charges;
    if (atom->nlocal == 0)
        return charges;

    const bool in_place = special.copies.empty() && !tip4p.active() && close.empty();
    if (!in_place)
        copy_atoms();
    if (!close.empty())
        add_close_pairs(close);
    const std::vector<fep3m_pair> &pairs = close.empty() ? special.pairs : with_close;
    charges.count = atom->nlocal;
    charges.copy_count = static_cast<int64_t>(special.copies.size() + close_copies.size());
    charges.position = in_place ? atom->x[0] : position.data();
    charges.charge = in_place ? atom->q : charge.data();
    charges.id = id.empty() ? nullptr : id.data();
    charges.pair_count = static_cast<int64_t>(pairs.size());
    charges.pairs = pairs.data();
    return charges;
}

int Sites::atom_of(int64_t entry) const {
    const int nlocal = lmp->atom->nlocal;
    if (entry < nlocal)
        return static_cast<int>(entry);
    const size_t copy = entry - nlocal, bonded = special.copies.size();
    return copy < bonded ? special.copies[copy] : close_copies[copy - bonded];
}

void Sites::add_to_atoms(const double *per_entry, int width, double factor,
                         double *per_atom) const {
    const size_t count = size_t(width) * lmp->atom->nlocal;
    for (size_t k = 0; k < count; k++)
        per_atom[k] += factor * per_entry[k];
    tip4p.share(per_entry, width, factor, per_atom);
}

} // namespace fep3m_lammps
