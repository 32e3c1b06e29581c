// These styles skip their Coulomb term, special_bonds correction included, for pairs beyond
// cut_coulsq, and they derive that member from cut_coul at each initialisation. Zeroing it
// afterwards is exact, and leaves alone everything that depends on cut_coul: neighbour and ghost
// ranges, restart files, and the next kspace style. LAMMPS hands out the address of cut_coul only,
// but every accepted style declares the square right after it, which is verified before writing.

#include "ewald_terms.h"

#include "atom.h"

#include "pair_styles.h"

namespace fep3m_lammps {

std::vector<EwaldTerm> switch_off_ewald_terms(LAMMPS *lmp) {
    std::vector<EwaldTerm> terms;
    for (const PairPart &part : pair_parts(lmp)) {
        if (!has_ewald_term(part.name))
            continue;
        int dimension = 0;
        auto *cutoff = static_cast<double *>(part.pair->extract("cut_coul", dimension));
        if (!cutoff || dimension != 0 || cutoff[1] != cutoff[0] * cutoff[0])
            fail(lmp,
                 "fep3m cannot switch off the Coulomb term of pair style %s in this version of "
                 "LAMMPS: use a style with no Coulomb term",
                 part.name.c_str());
        cutoff[1] = 0;
        auto *scale = static_cast<double **>(part.pair->extract("scale", dimension));
        terms.push_back({part, cutoff, cutoff + 1, dimension == 2 ? scale : nullptr});
    }
    return terms;
}

int terms_between(LAMMPS *lmp, const std::vector<EwaldTerm> &terms, int type_i, int type_j) {
    int count = 0;
    for (const EwaldTerm &term : terms)
        count += acts_between(lmp, term.part, type_i, type_j);
    return count;
}

void check_ewald_terms(LAMMPS *lmp, const std::vector<EwaldTerm> &terms, double kspace_scale) {
    const int types = lmp->atom->ntypes;
    for (const EwaldTerm &term : terms) {
        if (*term.cutoff_squared != 0)
            fail(lmp, "The pair style was reset after fep3m's last set-up: use run ... pre yes");
        for (int i = 1; term.scale && i <= types; i++)
            for (int j = i; j <= types; j++)
                if (term.part.pair->setflag[i][j] && term.scale[i][j] != 1 &&
                    term.scale[i][j] != kspace_scale)
                    fail(lmp,
                         "kspace_style fep3m cannot follow the scale of pair style %s (%g for "
                         "types %d %d): have fix adapt set kspace to the same value, or adapt "
                         "the charges",
                         term.part.name.c_str(), term.scale[i][j], i, j);
    }
}

} // namespace fep3m_lammps
