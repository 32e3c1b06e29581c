// compute fep3m/atom. The manual is docs/computes.md.

#include <algorithm>

#include "atom.h"

#include "compute_fep3m.h"
#include "styles.h"

namespace fep3m_lammps {
namespace {

class ComputeAtom : public ComputeFep3m {
public:
    ComputeAtom(LAMMPS *lmp, int narg, char **arg) : ComputeFep3m(lmp, narg, arg) {
        peratom_flag = peatomflag = 1;
        size_peratom_cols = COLUMNS;
    }

    void compute_peratom() override {
        invoked_peratom = update->ntimestep;
        const AtomFields &fields = kspace().atom_fields();
        require_current(fields.step == update->ntimestep &&
                        fields.potential.size() == size_t(atom->nlocal));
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
