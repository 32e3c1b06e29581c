#include "sites.h"

#include <algorithm>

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
    special.rebuild(lmp);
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

fep3m_charges Sites::gather() {
    follow_neighbour_lists();
    const Atom *atom = lmp->atom;
    fep3m_charges charges = {};
    charges.size = sizeof charges;
    if (atom->nlocal == 0)
        return charges;

    const bool in_place = special.copies.empty() && !tip4p.active();
    if (!in_place)
        copy_atoms();
    charges.count = atom->nlocal;
    charges.copy_count = static_cast<int64_t>(special.copies.size());
    charges.position = in_place ? atom->x[0] : position.data();
    charges.charge = in_place ? atom->q : charge.data();
    charges.id = id.empty() ? nullptr : id.data();
    charges.pair_count = static_cast<int64_t>(special.pairs.size());
    charges.pairs = special.pairs.data();
    return charges;
}

int Sites::atom_of(int64_t entry) const {
    const int nlocal = lmp->atom->nlocal;
    return entry < nlocal ? static_cast<int>(entry) : special.copies[entry - nlocal];
}

void Sites::add_to_atoms(const double *per_entry, int width, double factor,
                         double *per_atom) const {
    const size_t count = size_t(width) * lmp->atom->nlocal;
    for (size_t k = 0; k < count; k++)
        per_atom[k] += factor * per_entry[k];
    tip4p.share(per_entry, width, factor, per_atom);
}

} // namespace fep3m_lammps
