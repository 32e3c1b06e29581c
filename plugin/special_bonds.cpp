#include "special_bonds.h"

#include <cmath>
#include <numeric>
#include <utility>

#include "atom.h"
#include "comm.h"
#include "domain.h"

#include "host_classes.h"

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

Point gap_between(const Atom *atom, int i, int j) {
    const double *x = atom->x[0] + 3 * size_t(i), *y = atom->x[0] + 3 * size_t(j);
    return {x[0] - y[0], x[1] - y[1], x[2] - y[2]};
}

// Whether for_each_weighted_image() is sure to find this image and no other.
bool is_only_image(const Domain *domain, const Point &gap) {
    return std::abs(gap[0]) < 0.49 * domain->xprd && std::abs(gap[1]) < 0.49 * domain->yprd &&
           std::abs(gap[2]) < 0.49 * domain->zprd;
}

// LAMMPS weights every image that is within half a box length along each periodic axis, in
// Cartesian components even if the box is tilted. That is one image, or more where a partner is at
// exactly half. `gap` leads from the image to the atom, and the axes above `axis` are done.
template <typename Visit>
void for_each_weighted_image(const Domain *domain, Image image, const Point &gap, int axis,
                             Visit visit) {
    constexpr double HALF = 0.5 + 1e-12;
    const double along = domain->periodicity[axis] ? gap[axis] / domain->prd[axis] : 0;
    if (!(std::abs(along) < 1e6)) // the core will name the atom
        return;
    for (int n = static_cast<int>(std::ceil(along - HALF)); n <= along + HALF; n++) {
        std::array<int, 3> step = {};
        step[axis] = image.shift[axis] = n;
        const Point moved = shift_vector(domain, step);
        const Point rest = {gap[0] - moved[0], gap[1] - moved[1], gap[2] - moved[2]};
        if (axis == 0)
            visit(image, rest);
        else
            for_each_weighted_image(domain, image, rest, axis - 1, visit);
    }
}

// LAMMPS leaves deleted atoms in the special lists of their partners, which is harmless. A partner
// that exists, but too far away to be a ghost, would lose its weight.
// What is sent is not const, for the sake of LAMMPS's substitute for MPI.
void check_absent_partners(LAMMPS *lmp, std::vector<tagint> &absent) {
    int count = static_cast<int>(absent.size());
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

void add_images(LAMMPS *lmp, int i, int j, int kind, std::vector<SpecialPair> &pairs) {
    const Atom *atom = lmp->atom;
    const auto add = [&](const Image &image, const Point &gap) {
        if (image.atom > i || is_shifted(image))
            pairs.push_back({i, image, kind, distance_squared(gap, {})});
    };
    if (const Point gap = gap_between(atom, i, j); is_only_image(lmp->domain, gap))
        return add({j, {}}, gap);
    // The closest image is the one sure to have the rest of its molecule around it.
    const int closest = lmp->domain->closest_image(i, j);
    if (const Point gap = gap_between(atom, i, closest); is_only_image(lmp->domain, gap))
        add({closest, {}}, gap);
    else
        for_each_weighted_image(lmp->domain, {closest, {}}, gap, 2, add);
}

} // namespace

Point shift_vector(const Domain *domain, const std::array<int, 3> &shift) {
    const double tilted = domain->triclinic;
    return {shift[0] * domain->xprd + tilted * (shift[1] * domain->xy + shift[2] * domain->xz),
            shift[1] * domain->yprd + tilted * shift[2] * domain->yz, shift[2] * domain->zprd};
}

void for_each_special_pair(LAMMPS *lmp, const std::array<bool, 4> &wanted,
                           const std::function<void(const std::vector<SpecialPair> &)> &visit) {
    Atom *atom = lmp->atom;
    if (atom->molecular == Atom::ATOMIC)
        return;
    std::vector<tagint> absent; // partners that are neither owned nor ghosts
    std::vector<int> last_seen_from(atom->nlocal + atom->nghost, -1);
    std::vector<SpecialPair> pairs;
    for (int i = 0; i < atom->nlocal; i++) {
        const Partners partners = partners_of(atom, i);
        last_seen_from[i] = i;
        for (int kind = 1, k = 0; kind <= 3; kind++)
            for (; k < partners.ends[kind - 1]; k++) {
                const tagint partner = partners.ids[k] + partners.id_offset;
                const int j = partner <= atom->map_tag_max ? atom->map(partner) : -1;
                if (j < 0 && wanted[kind])
                    absent.push_back(partner);
                // Of a partner that is listed twice, the first entry counts.
                if (j >= 0 && std::exchange(last_seen_from[j], i) != i && wanted[kind])
                    add_images(lmp, i, j, kind, pairs);
            }
        if (pairs.size() >= 256 || i + 1 == atom->nlocal) {
            visit(pairs);
            pairs.clear();
        }
    }
    check_absent_partners(lmp, absent);
}

} // namespace fep3m_lammps
