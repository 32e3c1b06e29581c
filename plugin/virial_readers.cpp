#include "virial_readers.h"

#include <algorithm>
#include <cstring>

#include "compute.h"
#include "fix.h"
#include "output.h"
#include "update.h"

#include "style_traits.h"

namespace fep3m_lammps {
namespace {

// The number of barostats that keep the tilt, or zero if another fix may read the pressure on this
// step.
int count_sole_barostats(LAMMPS *lmp) {
    const Modify *modify = lmp->modify;
    int count = 0;
    for (int k = 0; k < modify->nfix; k++) {
        const Fix *fix = modify->fix[k];
        const bool idle = modify->fmask[k] == FixConst::END_OF_STEP && fix->nevery > 0 &&
                          lmp->update->ntimestep % fix->nevery != 0;
        const bool barostat = traits_of(fix) & BAROSTAT && fix->box_change;
        if ((!idle && !lacks(fix, READS_PRESSURE | USES_PAIR)) ||
            (barostat && fix->box_change & Fix::BOX_CHANGE_SHAPE))
            return 0;
        count += barostat;
    }
    return count;
}

bool tensor_was_read_since(LAMMPS *lmp, bigint step) {
    const Modify *modify = lmp->modify;
    return std::any_of(modify->compute, modify->compute + modify->ncompute,
                       [step](const Compute *compute) {
                           return compute->pressflag && compute->invoked_vector >= step;
                       });
}

// By its second step each barostat has shown what it reads.
bool is_inside_dynamics(LAMMPS *lmp) {
    const Update *update = lmp->update;
    const bigint step = update->ntimestep;
    return update->whichflag == 1 && !update->setupflag && step > update->firststep + 1 &&
           step < update->laststep && step < lmp->output->next;
}

} // namespace

VirialPart virial_part_needed(LAMMPS *lmp) {
    int barostats = is_inside_dynamics(lmp) ? count_sole_barostats(lmp) : 0;
    if (barostats == 0)
        return VirialPart::WHOLE;
    const bigint step = lmp->update->ntimestep;
    for (int k = 0; k < lmp->modify->ncompute; k++) {
        Compute *compute = lmp->modify->compute[k];
        if (compute->pressflag && compute->matchstep(step) &&
            (--barostats < 0 || std::strcmp(compute->style, "pressure") != 0))
            return VirialPart::WHOLE;
    }
    // An isotropic barostat reads the scalar pressure, and any other the tensor.
    return tensor_was_read_since(lmp, step - 1) ? VirialPart::DIAGONAL : VirialPart::TRACE;
}

void check_only_trace_was_read(LAMMPS *lmp, bigint step) {
    if (tensor_was_read_since(lmp, step))
        fail(lmp,
             "The pressure tensor was read on step %lld, where fep3m expected only a barostat to "
             "read the pressure. Add fix ave/time 1 1 1 c_thermo_press to get it on every step",
             static_cast<long long>(step));
}

} // namespace fep3m_lammps
