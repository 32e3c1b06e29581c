#include "kspace_fep3m.h"

#include <utility>

#include "atom.h"
#include "citeme.h"
#include "comm.h"
#include "domain.h"
#include "fix.h"
#include "force.h"
#include "update.h"

#include "box.h"
#include "fix_hooks.h"
#include "run_log.h"

namespace fep3m_lammps {
namespace {

constexpr int ALREADY_WARNED = 2;

// The screen shows only the first line.
constexpr char CITATION[] =
    "kspace_style fep3m: doi:10.48550/arXiv.1503.08509\n\n"
    "@Misc{Beams15,\n"
    " author = {Natalie N. Beams and Luke N. Olson and Jonathan B. Freund},\n"
    " title = {A Finite Element Based {P3M} Method for {N}-body Problems},\n"
    " year = 2015,\n"
    " eprint = {1503.08509},\n"
    " archivePrefix = {arXiv},\n"
    " doi = {10.48550/arXiv.1503.08509}\n"
    "}\n\n";

} // namespace

KSpaceFep3m *KSpaceFep3m::of(LAMMPS *lmp) {
    return dynamic_cast<KSpaceFep3m *>(lmp->force->kspace);
}

KSpaceFep3m::KSpaceFep3m(LAMMPS *lmp)
    : KSpace(lmp), whole_sites(lmp, true), split_sites(lmp, false), group_group(lmp),
      hand_over(lmp, whole_sites), trim(lmp) {
    pppmflag = 1; // or kspace_modify would reject amat
    group_group_enable = 1;
    scale = 1;
    g_ewald = 0;
    ignore_pppm_settings(false);
    if (lmp->citeme)
        lmp->citeme->add(CITATION);
}

void KSpaceFep3m::settings(int narg, char **arg) {
    const Keywords given = parse_keywords(lmp, narg, arg);
    // Has the core check the keywords now, while the error can point at their line.
    const Solver trial(lmp, given.accuracy, given.options());
    keywords = given;
    accuracy_relative = keywords.accuracy;
    whole_solver.reset();
    split_solver.reset();
}

void KSpaceFep3m::init() {
    if (keywords.accuracy == 0)
        fail(lmp, "The last kspace_style fep3m command failed: repeat it with valid arguments");
    if (!atom->q_flag)
        fail(lmp, "kspace_style fep3m needs an atom style with charges");
    check_box(lmp, keywords.walls);
    ewald_terms = find_ewald_terms(lmp, keywords.coulomb == Coulomb::WHOLE);
    ignore_pppm_settings(true);
    whole_sites.init();
    split_sites.init();
    tip4pflag = whole_sites.has_tip4p();

    // Units, dielectric, kspace_modify force and the threads can all change between runs.
    two_charge();
    accuracy = accuracy_absolute >= 0 ? accuracy_absolute : accuracy_relative * two_charge_force;
    scale = 1;
    qqrd2e = force->qqrd2e;
    splitting.update(lmp, solver_for(true), ewald_terms, given_gewald,
                     ChargedAtoms(lmp).lose_terms(ewald_terms));
    g_ewald = splitting.g;
    // A net charge deserves LAMMPS's warning only where a background has to neutralise it.
    if (domain->nonperiodic)
        warn_nonneutral = ALREADY_WARNED;
    qsum_qsq();
    natoms_original = atom->natoms;

    // The pair style and the neighbour lists are about to be initialised.
    mode = {ewald_terms.empty(), "forces that are evaluated outside a run"};
    hand_over.forget();
    trim.forget();
    in_run = step_is_next = mode_is_logged = parameters_are_logged = false;
    wants_fields = has_compute(lmp, "fep3m/atom");
    wants_wall_charges = has_compute(lmp, "fep3m/wall");
    fields.step = induced.step = -1;
    virial_part = VirialPart::WHOLE;
    add_hooks(lmp);
}

Solver &KSpaceFep3m::solver_for(bool whole) {
    fep3m_options options = keywords.options();
    options.split_g = whole ? 0 : splitting.g;
    std::unique_ptr<Solver> &solver = whole ? whole_solver : split_solver;
    Solver::provide(solver, lmp, (whole ? 1 : MESH_SHARE) * accuracy / force->qqrd2e, options);
    return *solver;
}

// A Monte Carlo fix that is due calls the same hooks as the integrator, but asks for the energy.
bool KSpaceFep3m::is_time_step() const {
    for (int k = 0; eflag_global && !update->setupflag && k < modify->nfix; k++)
        if (modify->fix[k]->force_reneighbor &&
            modify->fix[k]->next_reneighbor == update->ntimestep && modify->fix[k]->time_depend)
            return false;
    return step_is_next && update->whichflag == 1;
}

void KSpaceFep3m::ask_for_fields(fep3m_results &results) {
    if (eflag_global && wants_wall_charges) {
        results.wall_charge = induced.charge.data();
        induced.step = update->ntimestep;
    }
    if (eflag_atom && wants_fields) {
        results.potential = room_for(fields.potential, atom->nlocal);
        results.field = room_for(fields.field, 3 * size_t(atom->nlocal));
        fields.step = update->ntimestep;
        fields.unit = force->qqrd2e * scale;
    }
}

fep3m_results KSpaceFep3m::wanted_results(size_t count) {
    fep3m_results results = no_results();
    results.time_step = is_time_step();
    results.force = room_for(forces, 3 * count);
    if (eflag_global)
        results.energy = &total_energy;
    if (vflag_global)
        ask_for_virial(results);
    if (eflag_atom)
        results.charge_energy = room_for(energies, count);
    if (vflag_atom)
        results.charge_virial = room_for(virials, 6 * count);
    return results;
}

void KSpaceFep3m::evaluate(bool whole, const fep3m_results &results) {
    Solver &solver = solver_for(whole);
    solver.set_box(box);
    solver.compute((whole ? whole_sites : split_sites).gather(), results);

    const fep3m_report report = solver.report();
    if (keywords.compact && report.wide)
        fail(lmp,
             "fep3m: table file %s holds wide screens, not compact ones: remove screen compact, or "
             "the file",
             keywords.tables.c_str());
    const bool newly_tuned = report.tunings != solver.logged_tunings;
    if (whole == mode.whole && report.order && (newly_tuned || !parameters_are_logged)) {
        log_parameters(lmp, report, newly_tuned, whole ? 0 : splitting.error);
        solver.logged_tunings = report.tunings;
        parameters_are_logged = true;
    }
}

void KSpaceFep3m::add_sum(bool whole, const fep3m_results &results, double factor) {
    evaluate(whole, results);
    const double unit = force->qqrd2e * factor;
    // A minimiser must not see the jump in the energy that comes with new parameters.
    const double jump = in_run && update->whichflag == 2 && evaluations > 0 && whole == mode.whole
                            ? solver_for(whole).report().energy_shift - energy_shift
                            : 0;
    if (results.energy)
        energy += unit * (total_energy - jump);
    if (vflag_global)
        add_virial(unit);
    if (atom->nlocal == 0)
        return;

    const Sites &sites = whole ? whole_sites : split_sites;

    sites.add_to_atoms(results.force, 3, unit, atom->f[0]);
    if (results.charge_virial)
        sites.add_to_atoms(results.charge_virial, 6, unit, vatom[0]);
    if (results.charge_energy)
        sites.add_to_atoms(results.charge_energy, 1, unit, eatom);
}

void KSpaceFep3m::compute(int eflag, int vflag) {
    if (!whole_solver)
        fail(lmp, "kspace_style fep3m has not been set up: use run ... pre yes");
    ev_init(eflag, vflag);
    if (!std::exchange(mode_is_logged, true))
        log_mode(lmp, mode, splitting, hand_over);
    box = current_box(lmp, keywords.walls);
    fep3m_results results = wanted_results(atom->nlocal);
    step_is_next = false;

    // As with PPPM, the scale leaves the real-space term alone.
    if (!ewald_terms.empty() && scale != mode.whole)
        add_sum(false, results, scale - mode.whole);
    if (!mode.whole)
        results = no_results();
    ask_for_fields(results);
    if (mode.whole)
        add_sum(true, results, ewald_terms.empty() ? scale : 1);
    else if (results.field || results.wall_charge)
        evaluate(true, results);
    if (hand_over.is_active())
        hand_over.compute(ewald_terms, *whole_solver, results.time_step, vflag_global);

    // The jumps before the first evaluation do not concern a minimiser.
    if (evaluations++ == 0)
        energy_shift = solver_for(mode.whole).report().energy_shift;
}

void KSpaceFep3m::compute_group_group(int group_a, int group_b, int overlap_only) {
    if (!whole_solver)
        fail(lmp, "kspace_style fep3m has not been set up: do a run before compute group/group");
    const GroupGroup::Sum sum =
        group_group.evaluate(solver_for(mode.whole), mode.whole ? whole_sites : split_sites,
                             group_a, group_b, overlap_only != 0);
    e2group = force->qqrd2e * (scale * sum.energy + sum.subtracted);
    for (int axis = 0; axis < 3; axis++)
        f2group[axis] = force->qqrd2e * scale * sum.force[axis];
}

double KSpaceFep3m::memory_usage() {
    const size_t doubles = forces.capacity() + energies.capacity() + virials.capacity() +
                           fields.potential.capacity() + fields.field.capacity();
    const int64_t core = (whole_solver ? whole_solver->report().memory : 0) +
                         (split_solver ? split_solver->report().memory : 0);
    return static_cast<double>(core) +
           static_cast<double>(doubles * sizeof(double) + hand_over.bytes());
}

} // namespace fep3m_lammps
