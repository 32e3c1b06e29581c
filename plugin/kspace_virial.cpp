// The global virial, of which most steps under a barostat compute only a part.

#include "kspace_fep3m.h"

#include <algorithm>
#include <cmath>

#include "force.h"
#include "update.h"

#include "box.h"

namespace fep3m_lammps {

void KSpaceFep3m::ask_for_virial(fep3m_results &results) {
    if (virial_part == VirialPart::TRACE)
        check_only_trace_was_read(lmp, virial_step);
    // The variable of a wall may read the pressure too.
    virial_part =
        has_walls(keywords.walls) || scale != 1 ? VirialPart::WHOLE : virial_part_needed(lmp);
    partial_virials += virial_part != VirialPart::WHOLE;
    virial_step = update->ntimestep;
    (virial_part == VirialPart::TRACE      ? results.virial_trace
     : virial_part == VirialPart::DIAGONAL ? results.virial_diagonal
                                           : results.virial) = total_virial;
}

// Shear components that were not computed are NaN, so that no reader can take them for results.
void KSpaceFep3m::add_virial(double unit) {
    for (int k = 0; k < 3; k++) {
        virial[k] +=
            unit * (virial_part == VirialPart::TRACE ? total_virial[0] / 3 : total_virial[k]);
        virial[3 + k] += virial_part == VirialPart::WHOLE ? unit * total_virial[3 + k] : NAN;
    }
}

// A run that is cut short, as by timer timeout, ends on a step that was not known to be its last.
void KSpaceFep3m::complete_virial() {
    if (virial_part == VirialPart::WHOLE)
        return;
    virial_part = VirialPart::WHOLE;
    fep3m_results results = no_results();
    results.virial = total_virial;
    evaluate(mode.whole, results);
    std::fill_n(virial, 6, 0);
    add_virial(force->qqrd2e);
}

} // namespace fep3m_lammps
