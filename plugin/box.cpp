#include "box.h"

#include <algorithm>

#include "domain.h"
#include "fix.h"
#include "force.h"
#include "input.h"
#include "kspace.h"
#include "update.h"
#include "variable.h"

namespace fep3m_lammps {
namespace {

constexpr int FIXED = 1;          // in Domain::boundary
constexpr int SLAB_NOZFORCE = 2;  // in KSpace::slabflag
constexpr int WIRE_NOXYFORCE = 2; // in KSpace::wireflag

// Only newer releases have kspace_modify wire.
template <typename Style> auto wire_flag(const Style *style) -> decltype(style->wireflag) {
    return style->wireflag;
}
[[maybe_unused]] int wire_flag(const void *) {
    return 0;
}

int variable_of(LAMMPS *lmp, const Wall &wall) {
    Variable *variables = lmp->input->variable;
    const int index = variables->find(wall.variable.c_str());
    if (index < 0 || !variables->equalstyle(index))
        fail(lmp, "A wall of kspace_style fep3m needs an equal-style variable named %s",
             wall.variable.c_str());
    return index;
}

double value_of(LAMMPS *lmp, const Wall &wall) {
    if (wall.variable.empty())
        return wall.value;
    // The variable may invoke computes, which must then be ready on the next step too.
    lmp->modify->clearstep_compute();
    const double value = lmp->input->variable->compute_equal(variable_of(lmp, wall));
    lmp->modify->addstep_compute(lmp->update->ntimestep + 1);
    return value;
}

} // namespace

bool has_walls(const Walls &walls) {
    return std::any_of(walls.begin(), walls.end(),
                       [](const Wall &wall) { return wall.kind != FEP3M_OPEN; });
}

void check_box(LAMMPS *lmp, const Walls &walls) {
    const Domain *domain = lmp->domain;
    const int slab = lmp->force->kspace->slabflag;
    if (domain->dimension != 3)
        fail(lmp, "kspace_style fep3m needs dimension 3");
    if (slab == SLAB_NOZFORCE)
        fail(lmp, "kspace_style fep3m does not support kspace_modify slab nozforce: remove it, and "
                  "use fix setforce if the atoms must stay in a plane");
    if (slab && domain->zperiodic)
        fail(lmp, "kspace_modify slab needs a z axis that is not periodic: use boundary p p f");
    const int wire = wire_flag(lmp->force->kspace);
    if (wire == WIRE_NOXYFORCE || (wire && (domain->xperiodic || domain->yperiodic)))
        fail(lmp, "kspace_modify wire needs boundary f f p and a factor, not noxyforce, with "
                  "kspace_style fep3m");

    for (const Compute *compute : all_computes(lmp))
        if (has_walls(walls) && is_group_group_with_kspace(compute))
            fail(lmp,
                 "compute group/group cannot share the walls' charges among groups: remove its "
                 "kspace yes, or the walls of kspace_style fep3m");
    for (int face = 0; face < 6; face++) {
        const int axis = face / 2, side = face % 2;
        if (walls[face].kind != FEP3M_OPEN && domain->boundary[axis][side] != FIXED)
            fail(lmp,
                 "The wall on %c%s of kspace_style fep3m is on a %s face: use boundary f there",
                 "xyz"[axis], side ? "hi" : "lo",
                 domain->periodicity[axis] ? "periodic" : "shrink-wrapped");
        if (!walls[face].variable.empty())
            variable_of(lmp, walls[face]);
    }
}

fep3m_box current_box(LAMMPS *lmp, const Walls &walls) {
    const Domain *domain = lmp->domain;
    fep3m_box box = {};
    box.size = sizeof box;
    for (int axis = 0; axis < 3; axis++) {
        box.origin[axis] = domain->boxlo[axis];
        box.length[axis] = domain->boxhi[axis] - domain->boxlo[axis];
    }
    if (domain->triclinic) {
        box.tilt[0] = domain->xy;
        box.tilt[1] = domain->xz;
        box.tilt[2] = domain->yz;
        for (int k = 0; k < lmp->modify->nfix; k++)
            box.tilting |= lmp->modify->fix[k]->box_change & Fix::BOX_CHANGE_SHAPE;
    }
    const double to_gaussian = lmp->force->qe2f / lmp->force->qqrd2e;
    for (int face = 0; face < 6; face++) {
        box.boundary[face] = domain->periodicity[face / 2] ? FEP3M_PERIODIC : walls[face].kind;
        box.wall_value[face] = to_gaussian * value_of(lmp, walls[face]);
    }
    return box;
}

} // namespace fep3m_lammps
