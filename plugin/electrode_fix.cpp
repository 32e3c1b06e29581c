#include "electrode_fix.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "atom.h"
#include "domain.h"
#include "fix.h"
#include "force.h"
#include "kspace.h"
#include "neighbor.h"

#include "exclusion_rules.h"

namespace fep3m_lammps {
namespace {

// The fix takes erfc as zero from here on.
constexpr double LAST_ERFC_ARGUMENT = 5.8;

// In Angstrom: no water's oxygen comes closer to a metal atom.
constexpr double CLOSEST_OXYGEN = 2.5;

void rename_pair_style(Force *force, const std::string &name) {
    delete[] force->pair_style;
    force->pair_style = utils::strdup(name);
}

std::string atom_beyond_wall(LAMMPS *lmp, const Fix *fix, const Walls &walls) {
    const Atom *atom = lmp->atom;
    for (int i = 0; i < atom->nlocal; i++)
        for (int face = 0; face < 6 && atom->mask[i] & fix->groupbit; face++) {
            const int axis = face / 2, side = face % 2;
            const double x = atom->x[i][axis];
            if (walls[face].kind != FEP3M_OPEN &&
                (side ? x >= lmp->domain->boxhi[axis] : x <= lmp->domain->boxlo[axis]))
                return text("Electrode atom %lld of fix %s is on or beyond the wall %c%s of "
                            "kspace_style fep3m: move the wall out, or remove it",
                            static_cast<long long>(atom->tag[i]), fix->id, "xyz"[axis],
                            side ? "hi" : "lo");
        }
    return "";
}

} // namespace

double ElectrodeFix::least_eta() const {
    const Atom *atom = lmp->atom;
    const GaussianWidths widths = gaussian_widths(lmp, fix);
    if (!widths.per_atom)
        return widths.eta;
    double least = HUGE_VAL;
    for (int i = 0; i < atom->nlocal; i++)
        if (atom->mask[i] & fix->groupbit)
            least = std::min(least, widths.per_atom[i]);
    return least;
}

// The fix knows nothing of M sites: it puts the oxygen's charge on the atom.
void ElectrodeFix::check_tip4p() const {
    for (const Fix *other : all_fixes(lmp))
        if (other->id == fix->id + std::string("_efield") && other->style == std::string("efield"))
            fail(lmp,
                 "With ffield yes, fix %s applies its field to the oxygens of TIP4P and not to the "
                 "M sites: use boundary p p f without ffield",
                 fix->style);
    double eta = least_eta();
    MPI_Allreduce(MPI_IN_PLACE, &eta, 1, MPI_DOUBLE, MPI_MIN, lmp->world);
    const KSpace *kspace = lmp->force->kspace;
    if (eta > 0 && std::erfc(eta * CLOSEST_OXYGEN * lmp->force->angstrom) >
                       kspace->accuracy / kspace->two_charge_force)
        fail(
            lmp,
            "With eta = %g, the Gaussian charges of fix %s reach the water, where the fix does not "
            "know TIP4P's M sites: raise eta, or use a three-site model",
            eta, fix->style);
}

void ElectrodeFix::before_init(const Walls &walls, bool has_tip4p) {
    fix = nullptr;
    trimmed_eta = 0;
    for (Fix *candidate : all_fixes(lmp))
        if (starts_with(candidate->style, "electrode/"))
            fix = candidate;
    if (!fix)
        return;
    fail_if_any(lmp, atom_beyond_wall(lmp, fix, walls));
    if (!has_tip4p)
        return;
    check_tip4p();
    // The fix wants a pair style with this word in its name, though it reads only the cutoffs.
    Force *force = lmp->force;
    if (!force->pair_match("coul", 0) && !force->pair_match("coul", 0, 1)) {
        pair_name = force->pair_style;
        rename_pair_style(force, pair_name + "/coul");
    }
}

void ElectrodeFix::after_init() {
    if (!pair_name.empty())
        rename_pair_style(lmp->force, pair_name);
    pair_name.clear();
}

// fep3m gives the fix all of 1/r, which leaves it only the overlap of its Gaussians to sum.
ListUser ElectrodeFix::list_user() {
    if (fix && trimmed_eta == 0) {
        trimmed_eta = least_eta();
        MPI_Allreduce(MPI_IN_PLACE, &trimmed_eta, 1, MPI_DOUBLE, MPI_MIN, lmp->world);
    }
    if (!(trimmed_eta > 0))
        return {};
    return {fix, std::sqrt(2) * LAST_ERFC_ARGUMENT / trimmed_eta};
}

void ElectrodeFix::check_atoms(const EwaldTerms &terms) const {
    const Atom *atom = lmp->atom;
    std::vector<int> excluded;
    if (const ExclusionRules rules(lmp, terms); !rules.empty()) {
        excluded.resize(atom->nlocal + atom->nghost);
        std::iota(excluded.begin(), excluded.end(), 0);
        rules.narrow(excluded);
    }
    std::string problem;
    if (least_eta() < trimmed_eta)
        problem = text("The eta of fix %s has fallen since the run was set up: use run ... pre yes",
                       fix->id);
    if (lmp->neighbor->includegroup || std::any_of(excluded.begin(), excluded.end(), [&](int i) {
            return atom->mask[i] & fix->groupbit;
        }))
        problem = text("Atoms of fix %s lose their Coulomb term with others, through neigh_modify "
                       "or a hybrid pair style, which leaves their potential undefined: give "
                       "them that term",
                       fix->style);
    fail_if_any(lmp, problem);
}

} // namespace fep3m_lammps
