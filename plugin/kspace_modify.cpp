// LAMMPS parses kspace_modify by itself and stores the values in the base class. `force`,
// `compute` and `slab` are honoured elsewhere; `gewald` sets the split, and the other
// keywords only tune other solvers.

#include "kspace_fep3m.h"

#include <algorithm>
#include <cmath>

namespace fep3m_lammps {
namespace {

// Members rest at a value that scripts have no reason to set, so any other shows a keyword's use.
template <typename Value>
void reset(Value &member, Value resting, const char *keyword, std::string &used) {
    if (member != resting)
        used += (used.empty() ? "" : ", ") + std::string(keyword);
    member = resting;
}

// Releases that have selfcopy_flag rewrite collective_flag at every kspace_modify, unless it is
// zero.
template <typename Style> auto resting_collective(const Style *) -> decltype(Style::selfcopy_flag) {
    return 0;
}
[[maybe_unused]] int resting_collective(const void *) {
    return -1;
}

} // namespace

void KSpaceFep3m::ignore_pppm_settings(bool with_warning) {
    // `gewald 0` clears the flag, and asks for the automatic choice again.
    if (gewaldflag || g_ewald == 0)
        given_gewald = g_ewald;
    gewald_is_new |= gewaldflag != 0;
    gewaldflag = 0;

    std::string used;
    reset(gridflag, 0, "mesh", used);
    reset(order, 13, "order", used); // the highest for which */coul/msm styles can build tables
    reset(minorder, -1, "minorder", used);
    reset(overlap_allowed, -1, "overlap", used);
    reset(fftbench, -1, "fftbench", used);
    reset(collective_flag, resting_collective(this), "collective", used);
    reset(differentiation_flag, -1, "diff", used);
    reset(adjust_cutoff_flag, -1, "cutoff/adjust", used);
    reset(kewaldflag, 0, "kmax/ewald", used);
    reset(scalar_pressure_flag, 0, "pressure/scalar", used);
    reset(gridflag_6, 0, "mesh/disp", used);
    reset(order_6, -1, "order/disp", used);
    reset(gewaldflag_6, 0, "gewald/disp", used);
    reset(mixflag, -1, "mix/disp", used);
    reset(accuracy_real_6, -1.0, "force/disp/real", used);
    reset(accuracy_kspace_6, -1.0, "force/disp/kspace", used);
    reset(splittol, -1.0, "eigtol", used);
    reset(auto_disp_flag, -1, "disp/auto", used);
    if (with_warning && !used.empty())
        warn(lmp,
             "fep3m ignores kspace_modify %s: it takes its own parameters as keywords of "
             "kspace_style",
             used.c_str());
}

} // namespace fep3m_lammps
