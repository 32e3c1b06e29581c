// kspace_style fep3m. The manual is docs/kspace_style.md.
#pragma once

#include <memory>
#include <vector>

#include "kspace.h"

#include "ewald_terms.h"
#include "group_group.h"
#include "keywords.h"
#include "sites.h"
#include "solver.h"
#include "virial_readers.h"

namespace fep3m_lammps {

// The potential and field at each owned atom, in Gaussian units.
struct AtomFields {
    bigint step = -1; // when they were computed
    double unit = 0;  // the factor to LAMMPS's units
    std::vector<double> potential, field;
};

// The charge induced on each face.
struct WallCharges {
    bigint step = -1; // when they were computed
    std::array<double, 6> charge = {};
};

class KSpaceFep3m : public KSpace {
public:
    explicit KSpaceFep3m(LAMMPS *lmp);

    // The kspace style in use, or null if it is another.
    static KSpaceFep3m *of(LAMMPS *lmp);

    void settings(int narg, char **arg) override;
    void init() override;
    void setup() override {} // compute() looks at the box itself
    void compute(int eflag, int vflag) override;
    void compute_group_group(int group_a, int group_b, int overlap_only) override;
    double memory_usage() override;

    // Moments of a run at which LAMMPS calls only fixes: see fix_hooks.cpp.
    void after_pair_init();
    void before_first_neighbour_build();
    void after_first_forces();
    void after_run();

    // Filled on steps with per-atom energies, while a compute fep3m/atom exists.
    const AtomFields &atom_fields() const {
        return fields;
    }

    // Filled on steps with the energy, while a compute fep3m/wall exists.
    const WallCharges &wall_charges() const {
        return induced;
    }

private:
    void ignore_pppm_settings(bool with_warning);
    void choose_split();
    void follow_accuracy();
    void follow_tunings();
    fep3m_results wanted_results(size_t count);
    void ask_for_virial(fep3m_results &results);
    void take_virial();
    void complete_virial();
    void apply(const fep3m_results &results);

    Keywords keywords;
    std::unique_ptr<Solver> solver;
    Sites sites;
    std::vector<EwaldTerm> ewald_terms;
    GroupGroup group_group;
    double given_gewald = 0; // by kspace_modify; g_ewald itself is for compute group/group
    Exclusions::Split split = {};
    bool excludes_charges = false, gewald_is_new = false;

    bool must_tune = false, pair_is_fresh = false, wants_fields = false, wants_wall_charges = false;
    bool probed = false, advised = false, warned_of_scale = false;
    int64_t logged_tunings = 0;
    int64_t evaluations = 0; // since the last run ended; update->nsteps is not set in a rerun
    fep3m_report last_run = {};

    // Results in Gaussian units, per owned atom where they are vectors.
    double total_energy = 0, total_virial[6] = {};
    VirialPart virial_part = VirialPart::WHOLE; // of the last evaluation with a virial
    bigint virial_step = -1;
    int64_t partial_virials = 0; // since the last run ended
    std::vector<double> forces, energies, virials;
    AtomFields fields;
    WallCharges induced;
};

} // namespace fep3m_lammps
