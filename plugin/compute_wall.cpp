// compute fep3m/wall. The manual is docs/computes.md.

#include <array>

#include "compute_fep3m.h"
#include "styles.h"

namespace fep3m_lammps {
namespace {

class ComputeWall : public ComputeFep3m {
public:
    ComputeWall(LAMMPS *lmp, int narg, char **arg) : ComputeFep3m(lmp, narg, arg) {
        if (igroup != 0)
            fail(lmp, "compute fep3m/wall must use group all, not %s", arg[1]);
        vector_flag = peflag = 1;
        size_vector = static_cast<int>(charges.size());
        extvector = 0;
        vector = charges.data();
    }

    void compute_vector() override {
        invoked_vector = update->ntimestep;
        const WallCharges &walls = kspace().wall_charges();
        require_current(walls.step == update->ntimestep);
        charges = walls.charge;
    }

private:
    std::array<double, 6> charges = {};
};

} // namespace

Compute *create_wall_compute(LAMMPS *lmp, int narg, char **arg) {
    return new ComputeWall(lmp, narg, arg);
}

} // namespace fep3m_lammps
