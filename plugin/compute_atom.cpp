// compute fep3m/atom. The manual is docs/computes.md.

#include <algorithm>

#include "atom.h"
#include "compute.h"
#include "update.h"

#include "kspace_fep3m.h"
#include "styles.h"

namespace fep3m_lammps {
namespace {

// It asks for per-atom energies as pe/atom does, so the values come with the forces of a step and
// need no solve of their own.
class ComputeAtom : public Compute {
public:
    ComputeAtom(LAMMPS *lmp, int narg, char **arg) : Compute(lmp, narg, arg) {
        if (narg != 3)
            fail(lmp, "Illegal compute fep3m/atom command: it takes no arguments, not '%s'",
                 arg[3]);
        peratom_flag = peatomflag = timeflag = 1;
        size_peratom_cols = COLUMNS;
    }

    void init() override {
        kspace();
        // So that a program can read the values after a run.
        if (update->whichflag != 0)
            addstep(update->laststep);
    }

    void compute_peratom() override {
        invoked_peratom = update->ntimestep;
        const AtomFields &fields = kspace().atom_fields();
        const bool current =
            fields.step == update->ntimestep && fields.potential.size() == size_t(atom->nlocal);
        fail_if_any(lmp, current ? ""
                                 : text("Compute %s was not evaluated on this step: use it in "
                                        "a dump, fix or thermo output, or do run 0 first",
                                        id));
        clear_rows();
        for (size_t i = 0; i < fields.potential.size(); i++) {
            if (!(atom->mask[i] & groupbit))
                continue;
            rows[i][0] = fields.unit * fields.potential[i];
            for (int axis = 0; axis < 3; axis++)
                rows[i][1 + axis] = fields.unit * fields.field[3 * i + axis];
        }
    }

    double memory_usage() override {
        return static_cast<double>(rows.size() * (COLUMNS * sizeof(double) + sizeof(double *)));
    }

private:
    static constexpr int COLUMNS = 4;

    const KSpaceFep3m &kspace() const {
        const KSpaceFep3m *style = KSpaceFep3m::of(lmp);
        if (!style)
            fail(lmp, "compute fep3m/atom needs kspace_style fep3m");
        return *style;
    }

    void clear_rows() {
        rows.resize(std::max(atom->nmax, 1));
        values.assign(COLUMNS * rows.size(), 0);
        for (size_t i = 0; i < rows.size(); i++)
            rows[i] = &values[COLUMNS * i];
        array_atom = rows.data();
    }

    std::vector<double> values;
    std::vector<double *> rows;
};

} // namespace

Compute *create_atom_compute(LAMMPS *lmp, int narg, char **arg) {
    return new ComputeAtom(lmp, narg, arg);
}

} // namespace fep3m_lammps
