// The course of a run: the mode is settled when it begins, and the host is put back when it ends.

#include "kspace_fep3m.h"

#include "update.h"

#include "respa_levels.h"
#include "run_log.h"

namespace fep3m_lammps {

void KSpaceFep3m::settle_mode() {
    leave_whole_mode();
    const ChargedAtoms charged(lmp);
    mode = choose_mode(lmp, keywords.coulomb, ewald_terms, charged);
    if (mode.whole)
        switch_ewald_terms(lmp, ewald_terms, false);
    whole_sites.set_exclusions(ExclusionRules(lmp, ewald_terms), splitting.g, splitting.cutoff);

    const bool excludes = charged.lose_terms(ewald_terms);
    if (excludes && given_gewald == 0 && !mode_is_logged)
        warn(lmp,
             "Excluded pairs of charges keep erf(g r)/r, with g = %.8g. To repeat a run with "
             "PPPM, give kspace_modify gewald the G vector in its log",
             splitting.g);
    if (!excludes && mode.whole && gewald_is_new)
        warn(lmp, "fep3m ignores kspace_modify gewald unless pairs of charges are excluded, or the "
                  "sum is split");
    gewald_is_new = false;
}

// MSM's terms would not go with the split sum, so they stay off.
void KSpaceFep3m::leave_whole_mode() {
    if (ewald_terms.empty() || are_msm_terms(ewald_terms))
        return;
    if (mode.whole)
        switch_ewald_terms(lmp, ewald_terms, true);
    mode = {false, "forces that are evaluated outside a run"};
}

void KSpaceFep3m::after_pair_init() {
    if (has_compute(lmp, "group/group"))
        group_group.note_charges();
    // A rerun initialises the fixes for each frame, but the pair style only once.
    if (!in_run && (command_suits_whole(lmp) || are_msm_terms(ewald_terms)))
        settle_mode();
    hand_over.prepare(!keywords.hand_over || keywords.coulomb == Coulomb::SPLIT ? "the keyword"
                                                                                : "");
}

void KSpaceFep3m::before_run() {
    if (in_run || !whole_solver)
        return;
    settle_mode();
    const int level = mode.whole ? level_for_whole_sum(lmp, ewald_terms) : -1;
    own_respa_level = exchange_kspace_level(lmp, level);
    if (level != own_respa_level && !mode_is_logged)
        warn(lmp,
             "Moving kspace from rRESPA level %d to level %d, with the pair style: fep3m computes "
             "the short-range Coulomb forces too",
             own_respa_level + 1, level + 1);
    hand_over.begin(mode.whole ? "" : mode.cause, ewald_terms, solver_for(true));
    if (mode.whole)
        trim.begin(ewald_terms, hand_over.is_active(), other_list_user());
    in_run = true;
    step_is_next = update->nsteps > 0 && current_command(lmp) != "rerun";
    evaluations = partial_virials = 0;
    at_start = solver_for(mode.whole).report();
}

bool KSpaceFep3m::resume_needs_neighbours() {
    if (in_run)
        return false;
    const bool was_whole = last_run_was_whole, was_handed_over = hand_over.obstacle().empty();
    before_run();
    if (mode.whole != was_whole || hand_over.is_active() != was_handed_over)
        mode_is_logged = parameters_are_logged = false;
    return trim.list_is_stale() || hand_over.types_were_set() ||
           (was_handed_over && hand_over.owes_list());
}

void KSpaceFep3m::after_run() {
    if (!in_run)
        return;
    complete_virial();
    const fep3m_report report = solver_for(mode.whole).report();
    if (evaluations > 1 && report.tunings > 0)
        log_phases(lmp, at_start, report);
    if (partial_virials > 0)
        note(lmp,
             "fep3m computed only the part of the virial that the barostat reads in %lld "
             "evaluations",
             static_cast<long long>(partial_virials));
    last_run_was_whole = mode.whole;
    exchange_kspace_level(lmp, own_respa_level);
    hand_over.end();
    trim.end();
    leave_whole_mode();
    in_run = step_is_next = false;
}

} // namespace fep3m_lammps
