// kspace_style fep3m. The manual is docs/kspace_style.md.
#pragma once

#include <memory>
#include <vector>

#include "kspace.h"

#include "group_group.h"
#include "hand_over.h"
#include "keywords.h"
#include "mode.h"
#include "neighbour_trim.h"
#include "sites.h"
#include "solver.h"
#include "splitting.h"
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
    virtual void after_pair_init();
    void before_run();
    virtual void before_first_neighbours() {}
    virtual void after_first_neighbours() {}
    bool
    resume_needs_neighbours(); // begins a run with `pre no`; true if the list must be built anew
    void before_forces() {
        hand_over.build_owed_list();
    }
    void before_step_forces() {
        before_forces();
        step_is_next = true;
    }
    void after_run();

    // Filled on steps with per-atom energies, while a compute fep3m/atom exists.
    const AtomFields &atom_fields() const {
        return fields;
    }

    // Filled on steps with the energy, while a compute fep3m/wall exists.
    const WallCharges &wall_charges() const {
        return induced;
    }

protected:
    virtual ListUser other_list_user() {
        return {};
    }
    void ignore_pppm_settings(bool with_warning);
    void settle_mode();
    void leave_whole_mode();
    Solver &solver_for(bool whole);
    bool is_time_step() const;
    fep3m_results wanted_results(size_t count);
    void ask_for_fields(fep3m_results &results);
    void ask_for_virial(fep3m_results &results);
    void add_virial(double unit);
    void complete_virial();
    void evaluate(bool whole, const fep3m_results &results);
    void add_sum(bool whole, const fep3m_results &results, double factor);

    Keywords keywords;
    EwaldTerms ewald_terms;
    Splitting splitting;
    double given_gewald = 0; // by kspace_modify
    bool gewald_is_new = false;

    // The whole sum and the split one each have their own.
    std::unique_ptr<Solver> whole_solver, split_solver;
    Sites whole_sites, split_sites;
    GroupGroup group_group;

    // Outside a run the pair style has its Ewald terms, if any, and the sum is split.
    Mode mode = {};
    HandOver hand_over;
    NeighbourTrim trim;
    bool last_run_was_whole = false;
    int own_respa_level = -1; // the script's, while kspace has another
    bool in_run = false, step_is_next = false, mode_is_logged = false,
         parameters_are_logged = false;
    int64_t evaluations = 0; // since the run began; update->nsteps is not set in a rerun
    fep3m_report at_start = {};
    double energy_shift = 0; // as the core reported it after the first of them
    fep3m_box box = {};
    bool wants_fields = false, wants_wall_charges = false;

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
