#include "kspace_fep3m.h"

#include "atom.h"
#include "comm.h"
#include "domain.h"
#include "force.h"
#include "update.h"

#include "box.h"
#include "fix_hooks.h"
#include "neighbour_trim.h"
#include "pair_styles.h"
#include "run_log.h"
#include "run_style.h"
#include "script_checks.h"
#include "styles.h"

namespace fep3m_lammps {
namespace {

constexpr int ALREADY_WARNED = 2;

// Never null, so that a rank with no atoms asks for the same results as the others.
double *room_for(std::vector<double> &buffer, size_t count) {
    buffer.reserve(1);
    buffer.resize(count);
    return buffer.data();
}

} // namespace

KSpace *create_kspace(LAMMPS *lmp) {
    return new KSpaceFep3m(lmp);
}

KSpaceFep3m *KSpaceFep3m::of(LAMMPS *lmp) {
    return dynamic_cast<KSpaceFep3m *>(lmp->force->kspace);
}

// ewaldflag and pppmflag stay unset, or LAMMPS would refuse pair styles with no Coulomb term.
KSpaceFep3m::KSpaceFep3m(LAMMPS *lmp) : KSpace(lmp), sites(lmp), group_group(lmp) {
    group_group_enable = 1;
    scale = 1;
    g_ewald = 0;
    ignore_pppm_settings(false);
}

void KSpaceFep3m::settings(int narg, char **arg) {
    const Keywords given = parse_keywords(lmp, narg, arg);
    // Has the core judge the keywords now, while the error can point at their line.
    const Solver trial(lmp, given.accuracy, given.options());
    keywords = given;
    accuracy_relative = keywords.accuracy;
    solver.reset();
}

void KSpaceFep3m::init() {
    if (keywords.accuracy == 0)
        fail(lmp, "The last kspace_style fep3m command failed: repeat it with valid arguments");
    if (!atom->q_flag)
        fail(lmp, "kspace_style fep3m needs an atom style with charges");
    check_box(lmp, keywords.walls);
    check_pair_styles(lmp);
    adapt_run_style(lmp);
    ignore_pppm_settings(true);
    follow_accuracy();
    sites.init();
    tip4pflag = sites.has_tip4p();

    scale = 1;
    qqrd2e = force->qqrd2e;
    g_ewald = GroupGroup::splitting(lmp);
    // A net charge deserves LAMMPS's warning only where a background has to neutralise it.
    if (domain->nonperiodic)
        warn_nonneutral = ALREADY_WARNED;
    qsum_qsq();
    natoms_original = atom->natoms;

    must_tune = pair_is_fresh = true;
    wants_fields = has_compute(lmp, "fep3m/atom");
    wants_wall_charges = has_compute(lmp, "fep3m/wall");
    fields.step = induced.step = -1;
    virial_part = VirialPart::WHOLE;
    probed = false;
    add_hooks(lmp);
}

// Units, dielectric, kspace_modify force and the threads can all change between runs.
void KSpaceFep3m::follow_accuracy() {
    two_charge();
    accuracy = accuracy_absolute >= 0 ? accuracy_absolute : accuracy_relative * two_charge_force;
    const double gaussian = accuracy / force->qqrd2e;
    if (solver && solver->accuracy == gaussian && solver->threads == lmp->comm->nthreads)
        return;
    solver.reset();
    solver = std::make_unique<Solver>(lmp, gaussian, keywords.options());
    logged_tunings = 0;
    last_run = {};
}

void KSpaceFep3m::after_pair_init() {
    if (has_compute(lmp, "group/group"))
        group_group.note_charges();
    // A rerun initialises the fixes for each frame, but the pair style only once.
    if (!pair_is_fresh)
        return;
    pair_is_fresh = false;
    ewald_terms = switch_off_ewald_terms(lmp);
    if (update->whichflag == 0)
        return;
    excludes_charges = check_script(lmp, ewald_terms);
    choose_split();
}

void KSpaceFep3m::before_first_neighbour_build() {
    trim_neighbour_list(lmp, ewald_terms);
    sites.exclusions.set(ExclusionRules(lmp, ewald_terms), split);
}

void KSpaceFep3m::after_first_forces() {
    if (!probed)
        group_group.warn_of_computes_without_kspace();
    probed = true;
}

fep3m_results KSpaceFep3m::wanted_results(size_t count) {
    fep3m_results results = {};
    results.size = sizeof results;
    results.force = room_for(forces, 3 * count);
    if (eflag_global)
        results.energy = &total_energy;
    if (eflag_global && wants_wall_charges)
        results.wall_charge = induced.charge.data();
    if (vflag_global)
        ask_for_virial(results);
    if (eflag_atom)
        results.charge_energy = room_for(energies, count);
    if (eflag_atom && wants_fields) {
        results.potential = room_for(fields.potential, count);
        results.field = room_for(fields.field, 3 * count);
    }
    if (vflag_atom)
        results.charge_virial = room_for(virials, 6 * count);
    return results;
}

void KSpaceFep3m::apply(const fep3m_results &results) {
    const double unit = force->qqrd2e * scale;
    if (results.energy)
        energy = unit * total_energy;
    if (vflag_global)
        take_virial();
    if (results.wall_charge)
        induced.step = update->ntimestep;
    if (results.field) {
        fields.step = update->ntimestep;
        fields.unit = unit;
    }
    if (atom->nlocal == 0)
        return;

    sites.add_to_atoms(results.force, 3, unit, atom->f[0]);
    if (results.charge_virial)
        sites.add_to_atoms(results.charge_virial, 6, unit, vatom[0]);
    if (results.charge_energy)
        sites.add_to_atoms(results.charge_energy, 1, unit, eatom);
}

void KSpaceFep3m::compute(int eflag, int vflag) {
    if (!solver)
        fail(lmp, "kspace_style fep3m has not been set up: use run ... pre yes");
    ev_init(eflag, vflag);
    check_ewald_terms(lmp, ewald_terms, scale);
    if (scale != 1 && !ewald_terms.empty() && !warned_of_scale) {
        warn(lmp, "The kspace scale applies to the whole Coulomb sum with fep3m, the short-range "
                  "part included");
        warned_of_scale = true;
    }

    solver->set_box(current_box(lmp, keywords.walls));
    const fep3m_charges charges = sites.gather();
    if (must_tune)
        solver->tune(charges);
    must_tune = false;
    const fep3m_results results = wanted_results(atom->nlocal);
    solver->compute(charges, results);
    sites.exclusions.correct(results);
    apply(results);
    if (!ewald_terms.empty())
        subtract_inner_coulomb(lmp);
    evaluations++;
    follow_tunings();
}

void KSpaceFep3m::follow_tunings() {
    const fep3m_report report = solver->report();
    if (keywords.compact && report.wide)
        fail(lmp,
             "fep3m: table file %s holds wide screens, not compact ones: remove screen compact, or "
             "the file",
             keywords.tables.c_str());
    if (report.tunings != logged_tunings && report.tunings != 0)
        log_tuning(lmp, report, solver->accuracy);
    logged_tunings = report.tunings;
}

void KSpaceFep3m::compute_group_group(int group_a, int group_b, int overlap_only) {
    if (!solver)
        fail(lmp, "kspace_style fep3m has not been set up: do a run before compute group/group");
    if (has_walls(keywords.walls))
        fail(lmp, "compute group/group cannot share the walls' charges among groups: remove its "
                  "kspace yes, or the walls of kspace_style fep3m");
    const GroupGroup::Sum sum =
        group_group.evaluate(*solver, sites, group_a, group_b, overlap_only != 0);
    e2group = force->qqrd2e * (scale * sum.energy + sum.self_energy);
    for (int axis = 0; axis < 3; axis++)
        f2group[axis] = force->qqrd2e * scale * sum.force[axis];
}

void KSpaceFep3m::after_run() {
    if (!solver)
        return;
    complete_virial();
    const fep3m_report report = solver->report();
    if (evaluations > 1 && report.tunings > 0) {
        log_phases(lmp, last_run, report);
        if (partial_virials > 0)
            note(lmp,
                 "fep3m computed only the part of the virial that the barostat reads in %lld "
                 "evaluations",
                 static_cast<long long>(partial_virials));
        // Without the Coulomb term, excluded pairs would have other forces.
        const bool silent = advised || excludes_charges;
        const std::string lines = silent ? "" : faster_pair_lines(lmp, ewald_terms);
        if (!lines.empty())
            note(lmp,
                 "fep3m needs no Coulomb term in the pair style. For the same forces in less "
                 "time:\n%s",
                 lines.c_str());
        advised = true;
    }
    last_run = report;
    evaluations = partial_virials = 0;
}

double KSpaceFep3m::memory_usage() {
    const size_t doubles = forces.capacity() + energies.capacity() + virials.capacity() +
                           fields.potential.capacity() + fields.field.capacity();
    const int64_t core = solver ? solver->report().memory : 0;
    return static_cast<double>(core) + static_cast<double>(doubles * sizeof(double));
}

} // namespace fep3m_lammps
