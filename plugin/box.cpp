#include "box.h"

#include "domain.h"
#include "force.h"
#include "kspace.h"

namespace fep3m_lammps {

fep3m_box current_box(LAMMPS *lmp) {
    const Domain *domain = lmp->domain;
    if (domain->dimension != 3)
        fail(lmp, "kspace_style fep3m needs dimension 3");
    if (domain->nonperiodic || lmp->force->kspace->slabflag)
        fail(lmp, "kspace_style fep3m needs boundary p p p, without kspace_modify slab");
    if (domain->triclinic && (domain->xy != 0 || domain->xz != 0 || domain->yz != 0))
        fail(lmp, "kspace_style fep3m needs a box with zero tilt, not xy %g xz %g yz %g",
             domain->xy, domain->xz, domain->yz);

    fep3m_box box = {};
    box.size = sizeof box;
    for (int axis = 0; axis < 3; axis++) {
        box.origin[axis] = domain->boxlo[axis];
        box.length[axis] = domain->boxhi[axis] - domain->boxlo[axis];
    }
    return box;
}

} // namespace fep3m_lammps
