// What the computes share. Their values come with the forces of a step, as those of compute pe do,
// so they need no solve of their own.
#pragma once

#include "compute.h"
#include "update.h"

#include "kspace_fep3m.h"

namespace fep3m_lammps {

class ComputeFep3m : public Compute {
public:
    ComputeFep3m(LAMMPS *lmp, int narg, char **arg) : Compute(lmp, narg, arg) {
        if (narg != 3)
            fail(lmp, "Illegal compute %s command: it takes no arguments, not '%s'", style, arg[3]);
        timeflag = 1;
    }

    void init() override {
        kspace();
        // So that a program can read the values after a run.
        if (update->whichflag != 0)
            addstep(update->laststep);
    }

protected:
    const KSpaceFep3m &kspace() const {
        const KSpaceFep3m *found = KSpaceFep3m::of(lmp);
        if (!found)
            fail(lmp, "compute %s needs kspace_style fep3m", style);
        return *found;
    }

    // Collective.
    void require_current(bool current) const {
        fail_if_any(lmp, current ? ""
                                 : text("Compute %s was not evaluated on this step: use it in a "
                                        "dump, fix or thermo output, or do run 0 first",
                                        id));
    }
};

} // namespace fep3m_lammps
