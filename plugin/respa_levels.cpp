#include "respa_levels.h"

#include <algorithm>
#include <utility>

#include "update.h"

#include "host_classes.h"

namespace fep3m_lammps {
namespace {

// Null with any other run style.
Respa *respa_of(LAMMPS *lmp) {
    const Update *update = lmp->update;
    return starts_with(update->integrate_style, "respa") ? static_cast<Respa *>(update->integrate)
                                                         : nullptr;
}

} // namespace

bool has_inner_level(LAMMPS *lmp) {
    const Respa *respa = respa_of(lmp);
    return respa && respa->level_inner >= 0;
}

int level_for_whole_sum(LAMMPS *lmp, const EwaldTerms &terms) {
    const Respa *respa = respa_of(lmp);
    if (!respa || lmp->update->whichflag != 1)
        return -1;
    const std::vector<PairPart> parts = pair_parts(lmp);
    int level = respa->level_kspace;
    for (size_t m = 0; m < parts.size(); m++) {
        const Pair *pair = parts[m].pair;
        const int own = respa->nhybrid_styles     ? respa->hybrid_level[m]
                        : respa->level_inner >= 0 ? respa->level_inner
                                                  : respa->level_pair;
        // Forces on ghost hydrogens are collected only on the levels of the pair style.
        if (pair->tip4pflag)
            return own;
        if (terms.empty() || pair->ewaldflag || pair->pppmflag || pair->msmflag)
            level = std::min(level, own);
    }
    return level;
}

int exchange_kspace_level(LAMMPS *lmp, int level) {
    return level < 0 ? level : std::exchange(respa_of(lmp)->level_kspace, level);
}

} // namespace fep3m_lammps
