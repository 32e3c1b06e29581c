#include "run_style.h"

#include <algorithm>

#include "force.h"
#include "kspace.h"
#include "respa.h"
#include "update.h"

#include "pair_styles.h"

namespace fep3m_lammps {
namespace {

// Null with any other run style.
Respa *respa_of(LAMMPS *lmp) {
    const Update *update = lmp->update;
    return starts_with(update->integrate_style, "respa") ? static_cast<Respa *>(update->integrate)
                                                         : nullptr;
}

// Where a part of the pair style would compute its Ewald term.
int level_of(const Respa *respa, size_t part) {
    if (respa->nhybrid_styles)
        return respa->hybrid_level[part];
    return respa->level_inner >= 0 ? respa->level_outer : respa->level_pair;
}

} // namespace

void adapt_run_style(LAMMPS *lmp) {
    if (lmp->kokkos || starts_with(lmp->update->integrate_style, "verlet/split"))
        fail(lmp, "kspace_style fep3m works with neither KOKKOS nor run_style verlet/split: use "
                  "run_style verlet or respa");
    Respa *respa = respa_of(lmp);
    if (lmp->update->whichflag != 1 || !respa)
        return;

    const std::vector<PairPart> parts = pair_parts(lmp);
    int level = respa->level_kspace;
    for (size_t m = 0; m < parts.size(); m++) {
        if (!has_ewald_term(parts[m].name))
            continue;
        if (has_inner_level(lmp) && !lmp->force->kspace->compute_flag)
            fail(lmp, "kspace_modify compute no would leave only the Coulomb forces of rRESPA's "
                      "inner levels with fep3m: use the pair keyword of run_style respa");
        // Forces on ghost hydrogens are collected only on the levels of the pair style.
        level = parts[m].pair->tip4pflag ? level_of(respa, m) : std::min(level, level_of(respa, m));
    }
    if (level != respa->level_kspace)
        warn(lmp,
             "Moving kspace from rRESPA level %d to level %d, with the pair style: fep3m "
             "computes the short-range Coulomb forces too",
             respa->level_kspace + 1, level + 1);
    respa->level_kspace = level;
}

bool has_inner_level(LAMMPS *lmp) {
    const Respa *respa = respa_of(lmp);
    return respa && respa->level_inner >= 0;
}

// The pair style knows best how it switches the force off, so it computes those levels again, with
// the sign of Coulomb's constant turned and with no weight for its other terms.
void subtract_inner_coulomb(LAMMPS *lmp) {
    Force *force = lmp->force;
    if (lmp->update->whichflag != 1 || !has_inner_level(lmp) || !force->pair->compute_flag)
        return;
    double weights[4] = {};
    const auto exchange = [&] {
        std::swap(weights, force->special_lj);
        force->qqrd2e = -force->qqrd2e;
    };
    exchange();
    force->pair->compute_inner();
    if (respa_of(lmp)->level_middle >= 0)
        force->pair->compute_middle();
    exchange();
}

} // namespace fep3m_lammps
