#include "tip4p.h"

#include <cmath>

#include "angle.h"
#include "atom.h"
#include "bond.h"
#include "domain.h"
#include "force.h"

namespace fep3m_lammps {
namespace {

template <typename Value> Value parameter(LAMMPS *lmp, Pair *pair, const char *name) {
    int dimension = 0;
    const void *value = pair->extract(name, dimension);
    if (!value)
        fail(lmp, "fep3m cannot read %s from the TIP4P pair style", name);
    return *static_cast<const Value *>(value);
}

// The distance from the oxygen to the midpoint of the hydrogens, at equilibrium.
double bisector_length(LAMMPS *lmp, int bond_type, int angle_type) {
    Bond *bond = lmp->force->bond;
    Angle *angle = lmp->force->angle;
    if (!bond || !bond->setflag || bond_type < 1 || bond_type > lmp->atom->nbondtypes ||
        !bond->setflag[bond_type])
        fail(lmp, "TIP4P needs a bond style with coefficients for bond type %d", bond_type);
    if (!angle || !angle->setflag || angle_type < 1 || angle_type > lmp->atom->nangletypes ||
        !angle->setflag[angle_type])
        fail(lmp, "TIP4P needs an angle style with coefficients for angle type %d", angle_type);
    return bond->equilibrium_distance(bond_type) *
           std::cos(angle->equilibrium_angle(angle_type) / 2);
}

} // namespace

void Tip4p::init(LAMMPS *lmp) {
    *this = Tip4p();
    for (const PairPart &part : pair_parts(lmp)) {
        if (!part.pair->tip4pflag)
            continue;
        if (active())
            fail(lmp, "kspace_style fep3m supports one TIP4P pair style at a time");
        oxygen_type = parameter<int>(lmp, part.pair, "typeO");
        hydrogen_type = parameter<int>(lmp, part.pair, "typeH");
        const double bisector = bisector_length(lmp, parameter<int>(lmp, part.pair, "typeB"),
                                                parameter<int>(lmp, part.pair, "typeA"));
        site_distance = parameter<double>(lmp, part.pair, "qdist");
        hydrogen_weight = site_distance / bisector / 2;
    }
    if (active() && !(lmp->force->newton_pair && lmp->atom->molecular != Atom::ATOMIC))
        fail(lmp, "TIP4P with kspace_style fep3m needs newton on and a molecular atom style");
}

bool Tip4p::find_hydrogens(LAMMPS *lmp, Water &water) const {
    Atom *atom = lmp->atom;
    for (int k = 0; k < 2; k++) {
        const tagint id = atom->tag[water.oxygen] + 1 + k;
        const int hydrogen = id <= atom->map_tag_max ? atom->map(id) : -1;
        if (hydrogen < 0 || atom->type[hydrogen] != hydrogen_type)
            return false;
        water.hydrogens[k] = lmp->domain->closest_image(water.oxygen, hydrogen);
    }
    return true;
}

void Tip4p::rebuild(LAMMPS *lmp, const std::vector<Image> &copies) {
    if (!active())
        return;
    const Atom *atom = lmp->atom;
    std::string problem;
    waters.clear();
    owned = 0;
    for (int entry = 0; entry < atom->nlocal + static_cast<int>(copies.size()); entry++) {
        const int i = entry < atom->nlocal ? entry : copies[entry - atom->nlocal].atom;
        if (atom->type[i] != oxygen_type)
            continue;
        waters.push_back({entry, i, {}});
        if (!find_hydrogens(lmp, waters.back()))
            problem = text("TIP4P oxygen %lld lacks a hydrogen: the next two atom IDs must be of "
                           "type %d, and within the ghost cutoff",
                           static_cast<long long>(atom->tag[i]), hydrogen_type);
        if (entry < atom->nlocal)
            owned = waters.size();
    }
    fail_if_any(lmp, problem);
}

double Tip4p::offset(double *const *x, const Water &water, int axis) const {
    return hydrogen_weight *
           (x[water.hydrogens[0]][axis] + x[water.hydrogens[1]][axis] - 2 * x[water.oxygen][axis]);
}

void Tip4p::place_sites(double *const *x, double *position) const {
    for (const Water &water : waters)
        for (int axis = 0; axis < 3; axis++)
            position[3 * size_t(water.entry) + axis] += offset(x, water, axis);
}

std::array<double, 3> Tip4p::site_of(LAMMPS *lmp, int i) const {
    const Atom *atom = lmp->atom;
    std::array<double, 3> site = {atom->x[i][0], atom->x[i][1], atom->x[i][2]};
    if (atom->type[i] != oxygen_type)
        return site;
    Water water = {0, i, {}};
    bool whole = find_hydrogens(lmp, water);
    for (int axis = 0; whole && axis < 3; axis++) {
        const double shift = offset(atom->x, water, axis);
        site[axis] += shift;
        // A longer shift means that the hydrogen found belongs to another periodic image.
        whole = i < atom->nlocal || std::abs(shift) <= 3 * std::abs(site_distance);
    }
    if (!whole)
        site.fill(HUGE_VAL);
    return site;
}

void Tip4p::share(const double *per_entry, int width, double factor, double *per_atom) const {
    const size_t stride = width;
    for (size_t n = 0; n < owned; n++) {
        const Water &water = waters[n];
        for (int k = 0; k < width; k++) {
            const double part = hydrogen_weight * factor * per_entry[stride * water.entry + k];
            per_atom[stride * water.oxygen + k] -= 2 * part;
            per_atom[stride * water.hydrogens[0] + k] += part;
            per_atom[stride * water.hydrogens[1] + k] += part;
        }
    }
}

} // namespace fep3m_lammps
