#include "ewald_terms.h"

#include <algorithm>
#include <utility>

#include "style_traits.h"

namespace fep3m_lammps {
namespace {

// Only newer releases have the ESP solver.
template <typename Style> auto esp_flag(const Style *style) -> decltype(style->espflag) {
    return style->espflag;
}
[[maybe_unused]] int esp_flag(const void *) {
    return 0;
}

void refuse_other_sums(LAMMPS *lmp, const PairPart &part) {
    const Pair *pair = part.pair;
    const bool dielectric = part.name.find("dielectric") != std::string::npos;
    if (pair->dispersionflag || pair->dipoleflag || pair->spinflag || dielectric || esp_flag(pair))
        fail(lmp,
             "kspace_style fep3m has no %s sums, which pair style %s is made for: use a "
             "*/coul/long style, or keep your kspace style",
             dielectric       ? "dielectric"
             : esp_flag(pair) ? "ESP"
                              : "dispersion or dipole",
             part.name.c_str());
}

void require_no_coulomb(LAMMPS *lmp, const PairPart &part, bool trusting) {
    const int traits = traits_of(part.pair);
    if (traits & READS_CHARGES || !(traits & KNOWN || trusting))
        fail(lmp,
             "kspace_style fep3m computes the whole Coulomb sum, and pair style %s %s count part "
             "of it twice. Use a */coul/long style, or one with no Coulomb term%s",
             part.name.c_str(), traits & KNOWN ? "would" : "is not known not to",
             traits & KNOWN ? "" : "; if this one has none, add the keywords coulomb whole");
}

} // namespace

EwaldTerms find_ewald_terms(LAMMPS *lmp, bool trusting) {
    const std::vector<PairPart> parts = pair_parts(lmp);
    EwaldTerms terms;
    for (const PairPart &part : parts) {
        refuse_other_sums(lmp, part);
        if (!part.pair->ewaldflag && !part.pair->pppmflag && !part.pair->msmflag)
            continue;
        int dimension = 0;
        auto *cutoff = static_cast<double *>(part.pair->extract("cut_coul", dimension));
        if (!cutoff || dimension != 0)
            fail(lmp,
                 "Pair style %s does not tell its Coulomb cutoff, which kspace_style fep3m needs: "
                 "use a */coul/long style",
                 part.name.c_str());
        terms.push_back({part, cutoff});
    }
    for (size_t m = 0; m < parts.size() && terms.empty(); m++)
        require_no_coulomb(lmp, parts[m], trusting);
    return terms;
}

bool are_msm_terms(const EwaldTerms &terms) {
    return std::any_of(terms.begin(), terms.end(),
                       [](const EwaldTerm &term) { return term.part.pair->msmflag; });
}

// These styles skip their Coulomb term, special_bonds correction included, beyond a squared cutoff
// that init_style() works out. So they are shown a cutoff of zero for the length of that call.
// Their tables, the neighbour and ghost ranges, and restart files keep the true one.
void switch_ewald_terms(LAMMPS *lmp, const EwaldTerms &terms, bool on) {
    for (const EwaldTerm &term : terms) {
        Pair *pair = term.part.pair;
        const double cutoff = std::exchange(*term.cutoff, on ? *term.cutoff : 0);
        const int table_bits = std::exchange(pair->ncoultablebits, 0);
        repeat_init_style(lmp, pair);
        pair->ncoultablebits = table_bits;
        *term.cutoff = cutoff;
    }
}

// A tail correction would make init_one() count the atoms.
double range_without_ewald_terms(Pair *pair, const EwaldTerms &terms, int type_i, int type_j) {
    double none = 0;
    double &coulomb_cutoff = terms.empty() ? none : *terms[0].cutoff;
    const double cutoff = std::exchange(coulomb_cutoff, 0);
    const int tail = std::exchange(pair->tail_flag, 0);
    const double range = pair->init_one(type_i, type_j);
    pair->tail_flag = tail;
    coulomb_cutoff = cutoff;
    return range;
}

int terms_between(LAMMPS *lmp, const EwaldTerms &terms, int type_i, int type_j) {
    int count = 0;
    for (const EwaldTerm &term : terms)
        count += acts_between(lmp, term.part, type_i, type_j);
    return count;
}

} // namespace fep3m_lammps
