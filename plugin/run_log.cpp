#include "run_log.h"

#include <cmath>
#include <iterator>

#include "comm.h"
#include "force.h"
#include "kspace.h"
#include "update.h"

namespace fep3m_lammps {

void log_mode(LAMMPS *lmp, const Mode &mode, const Splitting &splitting,
              const HandOver &hand_over) {
    if (mode.whole)
        note(lmp, "fep3m mode: coulomb whole");
    else
        note(lmp, "fep3m mode: coulomb split, because of %s\n  G vector (1/distance) = %.8g",
             mode.cause.c_str(), splitting.g);
    if (hand_over.is_active())
        note(lmp, "  fep3m computes the terms of pair style %s", lmp->force->pair_style);
    else if (mode.whole && lmp->force->pair)
        note(lmp, "  pair style %s is left to LAMMPS, because of %s", lmp->force->pair_style,
             hand_over.obstacle().c_str());
}

void log_parameters(LAMMPS *lmp, const fep3m_report &report, bool newly_tuned,
                    double cutoff_error) {
    static const char *const solvers[] = {"auto", "direct", "multigrid", "amg"};
    static const char *const kernels[] = {"auto", "portable", "AVX2", "AVX-512"};
    const std::string screen = report.wide ? text("wide %d", report.wide) : "compact";
    note(lmp,
         "fep3m %s on step %lld: order %d reach %d mesh %d %d %d screen %s solver %s overlap %g",
         newly_tuned ? "tuned" : "keeps its parameters",
         static_cast<long long>(lmp->update->ntimestep), report.order, report.reach, report.mesh[0],
         report.mesh[1], report.mesh[2], screen.c_str(), solvers[report.solver], report.overlap);

    const KSpace *kspace = lmp->force->kspace;
    const double error = std::hypot(report.error, cutoff_error) * lmp->force->qqrd2e;
    const double relative = error / kspace->two_charge_force,
                 requested = kspace->accuracy / kspace->two_charge_force;
    if (newly_tuned)
        note(lmp, "  measured RMS force error = %.3g absolute, %.3g relative (%.3g requested)",
             error, relative, requested);
    const int threads = lmp->comm->nthreads;
    note(lmp, "  %s kernels, forces in %s precision%s", kernels[report.isa],
         report.single_precision ? "single" : "double",
         threads > 1 ? text(", %d threads per rank", threads).c_str() : "");
    if (newly_tuned && relative > requested)
        warn(lmp, "fep3m misses the accuracy: the relative force error is %.3g, not %.3g. %s",
             relative, requested,
             cutoff_error > report.error
                 ? "Raise the Coulomb cutoff, or kspace_modify gewald"
                 : "Remove the keywords that fix its parameters, or raise them");
}

void log_phases(LAMMPS *lmp, const fep3m_report &before, const fep3m_report &after) {
    static const struct {
        const char *name;
        double fep3m_report::*seconds;
    } phases[] = {{"tuning", &fep3m_report::tune_seconds},
                  {"distribute", &fep3m_report::distribute_seconds},
                  {"screens", &fep3m_report::screen_seconds},
                  {"solve", &fep3m_report::solve_seconds},
                  {"tables", &fep3m_report::table_seconds},
                  {"evaluate", &fep3m_report::evaluate_seconds},
                  {"near pairs", &fep3m_report::near_seconds},
                  {"neighbour list", &fep3m_report::list_seconds},
                  {"short range", &fep3m_report::short_range_seconds}};
    constexpr int count = std::size(phases);
    double seconds[count];
    for (int k = 0; k < count; k++)
        seconds[k] = (after.*phases[k].seconds - before.*phases[k].seconds) / lmp->comm->nprocs;
    MPI_Allreduce(MPI_IN_PLACE, seconds, count, MPI_DOUBLE, MPI_SUM, lmp->world);

    std::string line;
    for (int k = 0; k < count; k++)
        line += text("%s %s %.3g", k ? "," : "", phases[k].name, seconds[k]);
    note(lmp, "fep3m time by phase (s, mean over ranks):%s", line.c_str());
}

} // namespace fep3m_lammps
