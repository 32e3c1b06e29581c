#include "special_bonds.h"

#include <numeric>

#include "atom.h"
#include "atom_vec.h"
#include "comm.h"
#include "domain.h"
#include "force.h"
#include "molecule.h"

namespace fep3m_lammps {
namespace {

// An atom's 1-2, 1-3 and 1-4 partners: those of kind k end at ids[ends[k]].
struct Partners {
    const int *ends;
    const tagint *ids;
    tagint id_offset; // a template numbers atoms within their molecule
};

Partners partners_of(const Atom *atom, int i) {
    static const int none[3] = {};
    if (atom->molecular == Atom::MOLECULAR)
        return {atom->nspecial[i], atom->special[i], 0};
    const Molecule *molecule =
        atom->molindex[i] < 0 ? nullptr : atom->avec->onemols[atom->molindex[i]];
    if (!molecule || !molecule->nspecial || !molecule->special)
        return {none, nullptr, 0};
    const int place = atom->molatom[i];
    return {molecule->nspecial[place], molecule->special[place], atom->tag[i] - place - 1};
}

} // namespace

void SpecialBonds::rebuild(LAMMPS *lmp, const ExclusionRules &rules) {
    Atom *atom = lmp->atom;
    pairs.clear();
    copies.clear();
    absent.clear();
    if (atom->molecular == Atom::ATOMIC)
        return;

    entry_of_ghost.assign(atom->nghost, -1);
    const double *weights = lmp->force->special_coul + 1;
    for (int i = 0; i < atom->nlocal; i++) {
        const Partners partners = partners_of(atom, i);
        for (int kind = 0, k = 0; kind < 3; kind++)
            for (; k < partners.ends[kind]; k++) {
                if (weights[kind] == 1)
                    continue;
                // The map gives the owned atom if there is one; the core finds its nearest image.
                const tagint partner = partners.ids[k] + partners.id_offset;
                const int j = partner <= atom->map_tag_max ? atom->map(partner) : -1;
                if (j < 0)
                    absent.push_back(partner);
                else if (!rules.excludes(i, j))
                    add_pair(lmp, i, j, weights[kind]);
            }
    }
    check_absent_partners(lmp);
}

void SpecialBonds::add_pair(LAMMPS *lmp, int i, int j, double weight) {
    const Atom *atom = lmp->atom;
    if (j >= atom->nlocal) {
        int &entry = entry_of_ghost[j - atom->nlocal];
        if (entry < 0) {
            entry = atom->nlocal + static_cast<int>(copies.size());
            // The closest image is the one sure to have the rest of its molecule around it.
            copies.push_back(lmp->domain->closest_image(i, j));
        }
        pairs.push_back({i, entry, weight});
    } else if (i < j) {
        pairs.push_back({i, j, weight});
    }
}

// LAMMPS leaves deleted atoms in the special lists of their partners, which is harmless. A partner
// that exists, but too far away to be a ghost, would lose its weight.
void SpecialBonds::check_absent_partners(LAMMPS *lmp) const {
    const int count = static_cast<int>(absent.size());
    int most = 0;
    MPI_Allreduce(&count, &most, 1, MPI_INT, MPI_MAX, lmp->world);
    if (most == 0)
        return;

    std::vector<int> counts(lmp->comm->nprocs), starts(lmp->comm->nprocs);
    MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, lmp->world);
    std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
    std::vector<tagint> everywhere(starts.back() + counts.back());
    MPI_Allgatherv(absent.data(), count, MPI_LMP_TAGINT, everywhere.data(), counts.data(),
                   starts.data(), MPI_LMP_TAGINT, lmp->world);

    std::string problem;
    for (const tagint id : everywhere)
        if (problem.empty() && id <= lmp->atom->map_tag_max && lmp->atom->map(id) >= 0)
            problem = text("fep3m cannot apply special_bonds to atom %lld: a bonded partner is "
                           "beyond the ghost cutoff. Raise it with comm_modify cutoff",
                           static_cast<long long>(id));
    fail_if_any(lmp, problem);
}

} // namespace fep3m_lammps
