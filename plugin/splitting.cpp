#include "splitting.h"

#include <algorithm>
#include <cmath>

#include "atom.h"
#include "domain.h"
#include "force.h"
#include "kspace.h"

#include "box.h"

namespace fep3m_lammps {
namespace {

// Kolafa and Perram's estimate of the real-space force error, solved for g. PPPM starts from the
// same one, and then fits it to its mesh.
double usual_g(LAMMPS *lmp, double cutoff, double squares, double volume) {
    const KSpace *kspace = lmp->force->kspace;
    const double uncut_error = 2 * lmp->force->qqrd2e * squares /
                               std::sqrt(static_cast<double>(lmp->atom->natoms) * cutoff * volume);
    if (uncut_error > kspace->accuracy)
        return std::sqrt(std::log(uncut_error / kspace->accuracy)) / cutoff;
    // With little or no charge so far, as for a liquid of unit charges.
    return std::sqrt(std::max(1.0, std::log(kspace->two_charge_force / kspace->accuracy))) / cutoff;
}

} // namespace

void Splitting::update(LAMMPS *lmp, Solver &whole, const EwaldTerms &terms, double given,
                       bool has_exclusions) {
    if (terms.empty()) { // so large that compute group/group has no background term to subtract
        *this = {};
        g = 1e4 / lmp->force->angstrom;
        return;
    }
    cutoff = HUGE_VAL;
    for (const EwaldTerm &term : terms)
        cutoff = std::min(cutoff, *term.cutoff);
    if (!(cutoff > 0) || !(given >= 0) || !std::isfinite(cutoff + given))
        fail(lmp,
             "kspace_style fep3m needs a positive Coulomb cutoff and kspace_modify gewald, not %g "
             "and %g",
             cutoff, given);

    const Atom *atom = lmp->atom;
    double squares = 0;
    for (int i = 0; i < atom->nlocal; i++)
        squares += atom->q[i] * atom->q[i];
    MPI_Allreduce(MPI_IN_PLACE, &squares, 1, MPI_DOUBLE, MPI_SUM, lmp->world);
    const double volume = lmp->domain->xprd * lmp->domain->yprd * lmp->domain->zprd;
    if (given == 0 && (has_exclusions || squares == 0))
        given = usual_g(lmp, cutoff, squares, volume);

    const std::array<double, 4> now = {squares, volume, static_cast<double>(atom->natoms), given};
    const std::array<double, 4> asked = {cutoff, whole.accuracy,
                                         static_cast<double>(lmp->domain->nonperiodic),
                                         given > 0 ? 1.0 : 0.0};
    g = given > 0 ? given : g;
    if (asked == settings &&
        std::equal(now.begin(), now.end(), system.begin(),
                   [](double a, double b) { return std::abs(a - b) <= 0.03 * b; }))
        return;

    const std::vector<int64_t> id(atom->tag, atom->tag + atom->nlocal);
    fep3m_charges charges = {};
    charges.size = sizeof charges;
    charges.count = atom->nlocal;
    charges.position = atom->nlocal ? atom->x[0] : nullptr;
    charges.charge = atom->q;
    charges.id = atom->tag_enable ? id.data() : nullptr;
    fep3m_split split = {sizeof split, cutoff, given, CUTOFF_SHARE * whole.accuracy};
    whole.set_box(current_box(lmp, {}));
    whole.choose_split(charges, split);
    g = split.g;
    error = split.error;
    settings = asked;
    system = now;
}

} // namespace fep3m_lammps
