#include "entries.h"

#include <algorithm>

#include "atom.h"
#include "neighbor.h"

namespace fep3m_lammps {

// That happens only together with a neighbour build. The count of builds restarts with each run and
// each frame of a rerun, so it is not enough by itself.
bool Entries::are_outdated() const {
    const Neighbor *neighbor = lmp->neighbor;
    return neighbor->ago == 0 || neighbor->ncalls != build || neighbor->lastcall != build_step;
}

void Entries::clear() {
    listings++;
    owned_count = lmp->atom->nlocal;
    coulomb_pairs.clear();
    short_range_pairs.clear();
    copies.clear();
    id.clear();
    entry_of_ghost.assign(lmp->atom->nghost, -1);
    build = lmp->neighbor->ncalls;
    build_step = lmp->neighbor->lastcall;
}

int Entries::entry_of_copy(const Image &image) {
    int unshared = -1;
    int &entry = is_shifted(image) ? unshared : entry_of_ghost[image.atom - owned_count];
    if (entry < 0) {
        entry = owned_count + static_cast<int>(copies.size());
        copies.push_back(image);
    }
    return entry;
}

void Entries::list_ids() {
    const Atom *atom = lmp->atom;
    id.resize(atom->tag_enable ? atom->nlocal + copies.size() : 0);
    for (size_t entry = 0; entry < id.size(); entry++)
        id[entry] = atom->tag[atom_of(entry)];
}

int Entries::atom_of(size_t entry) const {
    const size_t nlocal = lmp->atom->nlocal;
    return entry < nlocal ? static_cast<int>(entry) : copies[entry - nlocal].atom;
}

double *Entries::positions(bool copy) {
    const Atom *atom = lmp->atom;
    size_t entry = atom->nlocal;
    if (entry == 0)
        return nullptr;
    if (!copy && copies.empty())
        return atom->x[0];
    position.resize(3 * (entry + copies.size()));
    std::copy_n(atom->x[0], 3 * entry, position.data());
    for (const Image &image : copies) {
        const Point shift = is_shifted(image) ? shift_vector(lmp->domain, image.shift) : Point{};
        for (int axis = 0; axis < 3; axis++)
            position[3 * entry + axis] = atom->x[image.atom][axis] + shift[axis];
        entry++;
    }
    return position.data();
}

} // namespace fep3m_lammps
