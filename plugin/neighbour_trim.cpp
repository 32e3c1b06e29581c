#include "neighbour_trim.h"

#include <algorithm>
#include <cmath>

#include "atom.h"
#include "domain.h"
#include "fix.h"
#include "neighbor.h"

#include "pair_styles.h"
#include "run_style.h"

namespace fep3m_lammps {
namespace {

// The range of the remaining terms of a style that is not part of a hybrid, as [type][type]; zero
// where there are none.
std::vector<std::vector<double>> remaining_ranges(LAMMPS *lmp, const EwaldTerm &term) {
    const int types = lmp->atom->ntypes;
    Pair *pair = term.part.pair;
    const std::string &name = term.part.name;
    int dimension = 0;
    const bool lennard_jones = starts_with(name, "lj/cut/") || starts_with(name, "lj/class2/");
    auto *epsilon =
        static_cast<double **>(lennard_jones ? pair->extract("epsilon", dimension) : nullptr);

    std::vector<std::vector<double>> ranges(types + 1, std::vector<double>(types + 1));
    const double coulomb_cutoff = *term.cutoff;
    *term.cutoff = 0;
    for (int i = 1; i <= types; i++)
        for (int j = i; j <= types; j++)
            if (!epsilon || epsilon[i][j] != 0)
                ranges[i][j] = ranges[j][i] = pair->init_one(i, j);
    *term.cutoff = coulomb_cutoff;
    return ranges;
}

// Fixes that use no neighbour list, and change neither atom types nor pair coefficients.
bool is_bystander(const Fix *fix) {
    static const char *const families[] = {"FEP3M",
                                           "GROUP",
                                           "MINIMIZE",
                                           "OMP",
                                           "RESPA",
                                           "STORE",
                                           "accelerate/cos",
                                           "addforce",
                                           "ave/",
                                           "aveforce",
                                           "balance",
                                           "box/relax",
                                           "cmap",
                                           "deform",
                                           "dt/reset",
                                           "efield",
                                           "ehex",
                                           "gravity",
                                           "halt",
                                           "heat",
                                           "langevin",
                                           "momentum",
                                           "move",
                                           "nph",
                                           "npt",
                                           "nve",
                                           "nvt",
                                           "press/",
                                           "print",
                                           "property/atom",
                                           "rattle",
                                           "recenter",
                                           "restrain",
                                           "rigid",
                                           "setforce",
                                           "shake",
                                           "spring",
                                           "store/",
                                           "temp/",
                                           "thermal/conductivity",
                                           "vector",
                                           "viscosity",
                                           "viscous",
                                           "wall/"};
    return std::any_of(std::begin(families), std::end(families),
                       [fix](const char *family) { return starts_with(fix->style, family); });
}

bool only_the_pair_style_needs_neighbours(LAMMPS *lmp) {
    const std::vector<Fix *> fixes = all_fixes(lmp);
    return lmp->neighbor->nlist == 1 && std::all_of(fixes.begin(), fixes.end(), is_bystander) &&
           !has_compute(lmp, "fep");
}

std::string hybrid_advice(const EwaldTerm &term) {
    const std::string free = without_ewald_term(term.part.name);
    if (free == "zero")
        return text("  remove %s from pair_style, with its pair_coeff lines",
                    term.part.name.c_str());
    return text("  replace %s with %s in pair_style and pair_coeff, without the Coulomb cutoff",
                term.part.name.c_str(), free.c_str());
}

// A cutoff of zero spares a list build the search, but pair_modify tail divides by it. A type needs
// a short one with itself in any case, or neighbor multi would put all of its atoms in one bin.
std::string inert_type_lines(const std::vector<std::vector<double>> &ranges, double cutoff,
                             bool tail) {
    const int types = static_cast<int>(ranges.size()) - 1;
    const double across = tail ? cutoff : 0;
    std::string lines;
    for (int type = 1; type <= types; type++) {
        if (*std::max_element(ranges[type].begin(), ranges[type].end()) > 0)
            continue;
        if (type > 1)
            lines += text("\n  pair_coeff *%d %d 0.0 %g %g", type - 1, type, cutoff, across);
        lines += text("\n  pair_coeff %d %d 0.0 %g %g", type, type, cutoff, cutoff);
        if (type < types)
            lines += text("\n  pair_coeff %d %d* 0.0 %g %g", type, type + 1, cutoff, across);
    }
    return lines.empty() ? "" : "\n  # and after the other pair_coeff lines:" + lines;
}

// With bins for each pair of types, a list build skips the inert types. Their bins are about a skin
// wide, which wastes memory and time unless atoms fill the box.
std::string neighbour_line(LAMMPS *lmp) {
    constexpr double FILLED = 0.1; // atoms in a cube as wide as the skin
    const Domain *domain = lmp->domain;
    const Neighbor *neighbor = lmp->neighbor;
    const double density =
        static_cast<double>(lmp->atom->natoms) / (domain->xprd * domain->yprd * domain->zprd);
    if (domain->nonperiodic || neighbor->style != Neighbor::BIN || neighbor->nlist != 1 ||
        density * std::pow(neighbor->skin, 3) < FILLED)
        return "";
    return text("\n  neighbor %g multi", neighbor->skin);
}

} // namespace

void trim_neighbour_list(LAMMPS *lmp, const std::vector<EwaldTerm> &terms) {
    if (terms.empty() || terms[0].part.hybrid_keyword || has_inner_level(lmp) ||
        !only_the_pair_style_needs_neighbours(lmp))
        return;
    const auto ranges = remaining_ranges(lmp, terms[0]);
    Neighbor *neighbor = lmp->neighbor;
    for (size_t i = 1; i < ranges.size(); i++)
        for (size_t j = 1; j < ranges.size(); j++) {
            const double listed = ranges[i][j] > 0 ? ranges[i][j] + neighbor->skin : 0;
            neighbor->cutneighsq[i][j] = listed * listed;
        }
}

std::string faster_pair_lines(LAMMPS *lmp, const std::vector<EwaldTerm> &terms) {
    if (terms.empty() || has_inner_level(lmp) || without_ewald_term(terms[0].part.name).empty())
        return "";
    const EwaldTerm &term = terms[0];
    if (term.part.hybrid_keyword)
        return hybrid_advice(term);
    const std::string free = without_ewald_term(term.part.name);
    if (free == "zero")
        return text("  pair_style zero %g\n  pair_coeff * *", *term.cutoff / 4);

    const auto ranges = remaining_ranges(lmp, term);
    double cutoff = 0;
    for (const std::vector<double> &row : ranges)
        cutoff = std::max(cutoff, *std::max_element(row.begin(), row.end()));
    if (cutoff == 0)
        return "";
    const std::string inert =
        inert_type_lines(ranges, cutoff / 100, term.part.pair->tail_flag != 0);
    return text("  pair_style %s %g", free.c_str(), cutoff) +
           (inert.empty() ? "" : inert + neighbour_line(lmp));
}

} // namespace fep3m_lammps
