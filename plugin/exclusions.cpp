#include "exclusions.h"

#include <algorithm>
#include <cmath>

#include "atom.h"
#include "domain.h"
#include "force.h"
#include "kspace.h"
#include "neighbor.h"

namespace fep3m_lammps {
namespace {

constexpr double CLOSE = 0.2; // in g r
constexpr int ROW[6] = {0, 1, 2, 0, 0, 1}, COLUMN[6] = {0, 1, 2, 1, 2, 2};

// A potential between unit charges, and minus its derivative over r.
struct Term {
    double potential, radial;
};

// erf(g r) / r, less the 1 / r that the core gives to a pair unless it is close.
Term missing_term(double g, double r, bool close) {
    const double x = g * r, peak = M_2_SQRTPI * g;
    if (close && x < 1e-3)
        return {peak * (1 - x * x / 3), peak * g * g * (2.0 / 3 - 0.4 * x * x)};
    const double potential = (close ? std::erf(x) : -std::erfc(x)) / r;
    return {potential, (potential - peak * std::exp(-x * x)) / (r * r)};
}

void add(double *to, size_t item, const double *values, int width, double factor) {
    for (int k = 0; to && k < width; k++)
        to[item * width + k] += factor * values[k];
}

} // namespace

void Exclusions::set(ExclusionRules new_rules, Split new_split) {
    current_rules = std::move(new_rules);
    split = new_split;
    close.clear();
    forget_pairs();
}

void Exclusions::choose_atoms() {
    const Atom *atom = lmp->atom;
    atoms.clear();
    uncharged.clear();
    for (int i = 0; i < atom->nlocal + atom->nghost; i++)
        (atom->q[i] != 0 ? atoms : uncharged).push_back(i);
    current_rules.narrow(atoms);
    sites.resize(atom->nlocal + atom->nghost);
}

// Only atoms with IDs can be named to the core as a pair.
bool Exclusions::is_close(double r_squared) const {
    return r_squared * split.g * split.g < CLOSE * CLOSE && lmp->atom->tag_enable;
}

const std::vector<AtomPair> &Exclusions::update(const Tip4p &tip4p) {
    if (current_rules.empty())
        return close;
    const Atom *atom = lmp->atom;
    listed = listed && std::all_of(uncharged.begin(), uncharged.end(),
                                   [atom](int i) { return atom->q[i] == 0; });
    if (!listed)
        choose_atoms();
    for (const int i : atoms)
        sites[i] = tip4p.site_of(lmp, i);
    if (!listed)
        find_excluded_pairs(atom, current_rules, atoms, sites, split.cutoff + lmp->neighbor->skin,
                            pairs);
    listed = true;

    close.clear();
    for (const AtomPair &pair : pairs)
        if (is_close(distance_squared(sites[pair.first], sites[pair.second])))
            close.push_back(pair);
    return close;
}

void Exclusions::sum_pairs(int sources, bool with_stress) {
    const Atom *atom = lmp->atom;
    const auto add_to = [&](int i, int j, const Term &term) {
        if (i >= atom->nlocal || (atom->mask[j] & sources) != sources)
            return;
        const double radial = atom->q[j] * term.radial;
        const Point gap = {sites[i][0] - sites[j][0], sites[i][1] - sites[j][1],
                           sites[i][2] - sites[j][2]};
        sums[i].potential += atom->q[j] * term.potential;
        add(sums[i].field, 0, gap.data(), 3, radial);
        for (int k = 0; with_stress && k < 6; k++)
            sums[i].stress[k] += radial * gap[ROW[k]] * gap[COLUMN[k]];
    };
    sums.assign(atom->nlocal, {});
    for (const auto [i, j] : pairs) {
        const double r_squared = distance_squared(sites[i], sites[j]);
        if (r_squared < split.cutoff * split.cutoff) {
            const Term term = missing_term(split.g, std::sqrt(r_squared), is_close(r_squared));
            add_to(i, j, term);
            add_to(j, i, term);
        }
    }
}

void Exclusions::correct(const fep3m_results &results, int sources) {
    if (current_rules.empty())
        return;
    const bool with_virial = results.virial || results.virial_diagonal || results.virial_trace;
    sum_pairs(sources, with_virial || results.charge_virial);
    double totals[7] = {}; // the virial, then the energy
    for (size_t i = 0; i < sums.size(); i++) {
        const double q = lmp->atom->q[i];
        add(results.potential, i, &sums[i].potential, 1, 1);
        add(results.field, i, sums[i].field, 3, 1);
        add(results.force, i, sums[i].field, 3, q);
        add(results.charge_energy, i, &sums[i].potential, 1, q / 2);
        add(results.charge_virial, i, sums[i].stress, 6, q / 2);
        add(totals, 0, sums[i].stress, 6, q / 2);
        totals[6] += q / 2 * sums[i].potential;
    }
    if (results.energy || with_virial)
        MPI_Allreduce(MPI_IN_PLACE, totals, 7, MPI_DOUBLE, MPI_SUM, lmp->world);
    add(results.virial, 0, totals, 6, 1);
    add(results.virial_diagonal, 0, totals, 3, 1);
    const double trace = totals[0] + totals[1] + totals[2];
    add(results.virial_trace, 0, &trace, 1, 1);
    add(results.energy, 0, totals + 6, 1, 1);
}

// Kolafa and Perram's estimate of the real-space force error, solved for g.
double usual_splitting(LAMMPS *lmp, double cutoff) {
    const Atom *atom = lmp->atom;
    const Domain *domain = lmp->domain;
    double squares = 0;
    for (int i = 0; i < atom->nlocal; i++)
        squares += atom->q[i] * atom->q[i];
    MPI_Allreduce(MPI_IN_PLACE, &squares, 1, MPI_DOUBLE, MPI_SUM, lmp->world);

    const KSpace *kspace = lmp->force->kspace;
    const double volume = domain->xprd * domain->yprd * domain->zprd;
    const double uncut_error = 2 * lmp->force->qqrd2e * squares /
                               std::sqrt(static_cast<double>(atom->natoms) * cutoff * volume);
    if (uncut_error > kspace->accuracy)
        return std::sqrt(std::log(uncut_error / kspace->accuracy)) / cutoff;
    // With little or no charge so far, as for a liquid of unit charges.
    return std::sqrt(std::max(1.0, std::log(kspace->two_charge_force / kspace->accuracy))) / cutoff;
}

} // namespace fep3m_lammps
