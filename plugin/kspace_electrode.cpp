// The style as fix electrode/* sees it, on a LAMMPS release that has that package.

#include "host_classes.h"
#include "kspace_fep3m.h"
#include "styles.h"

#ifdef FEP3M_HAS_ELECTRODE
#include <cmath>
#include <numeric>

#include "atom.h"
#include "comm.h"
#include "force.h"
#include "neighbor.h"
#include "update.h"

#include "electrode_fix.h"
#include "fix_hooks.h"

namespace fep3m_lammps {
namespace {

// The fix adds erfc(g r) / r and -2 g / sqrt(pi) itself. It is shown a g so large that the first
// vanishes, and the second is given back, so that all of 1/r is fep3m's.
constexpr double SHOWN_G = 1000; // per Angstrom

class KSpaceFep3mElectrode : public KSpaceFep3m, public ElectrodeKSpace {
public:
    explicit KSpaceFep3mElectrode(LAMMPS *lmp) : KSpaceFep3m(lmp), electrode(lmp) {}

    void init() override {
        KSpaceFep3m::init();
        electrode.before_init(keywords.walls, tip4pflag);
        if (electrode.fix)
            move_hooks_last(lmp);
    }
    void after_pair_init() override {
        electrode.after_init();
        KSpaceFep3m::after_pair_init();
    }
    void before_first_neighbours() override {
        g_ewald = electrode.fix ? shown_g() : g_ewald;
        current = {};
    }
    void after_first_neighbours() override {
        g_ewald = splitting.g;
    }

    void compute_vector(double *vector, int targets, int sources, bool inverted) override;
    void compute_matrix(bigint *place, double **matrix, bool timed) override;

    // Open axes are exact already.
    void compute_vector_corr(double *, int, int, bool) override {}
    void compute_matrix_corr(bigint *, double **) override {}

private:
    ListUser other_list_user() override {
        return electrode.list_user();
    }
    double shown_g() const {
        return SHOWN_G / force->angstrom;
    }
    template <typename Role> void set_sites(Role role_of, bool time_step);

    ElectrodeFix electrode;
    std::array<int64_t, 5> current = {}; // what the sites were set for
    std::vector<uint8_t> role;
    std::vector<int64_t> id;
    std::vector<double> potential;
};

template <typename Role> void KSpaceFep3mElectrode::set_sites(Role role_of, bool time_step) {
    if (neighbor->ago == 0 || evaluations == 0)
        electrode.check_atoms(ewald_terms);
    role.resize(atom->nlocal);
    for (int i = 0; i < atom->nlocal; i++)
        role[i] = static_cast<uint8_t>(role_of(i));
    id.assign(atom->tag, atom->tag + atom->nlocal);
    Solver &solver = solver_for(true);
    solver.set_box(current_box(lmp, keywords.walls));
    solver.set_sites({sizeof(fep3m_sites), atom->nlocal, whole_sites.gather().position, role.data(),
                      id.data(), accuracy / two_charge_force / force->angstrom, time_step});
}

// The walls belong with the electrolyte, which the fix asks for as the complement of its group.
void KSpaceFep3mElectrode::compute_vector(double *vector, int targets, int sources, bool inverted) {
    // Between two evaluations of the forces, only the charges change.
    const std::array<int64_t, 5> wanted = {update->ntimestep, evaluations, targets, sources,
                                           inverted};
    const auto role_of = [&](int i) {
        const bool source = (atom->mask[i] & sources) != 0;
        return (atom->mask[i] & targets ? FEP3M_TARGET : 0) |
               (source != inverted ? FEP3M_SOURCE : 0);
    };
    // Conjugate gradients need the electrode's own potential to be linear to all digits.
    if (std::exchange(current, wanted) != wanted)
        set_sites(role_of, inverted && update->whichflag == 1 && update->nsteps > 0);
    solver_for(true).compute_potentials(atom->q, inverted, room_for(potential, atom->nlocal));
    for (int i = 0; i < atom->nlocal; i++)
        vector[i] +=
            potential[i] +
            (role[i] == (FEP3M_SOURCE | FEP3M_TARGET) ? M_2_SQRTPI * shown_g() * atom->q[i] : 0);
}

// The fix adds up the matrices of all ranks.
void KSpaceFep3mElectrode::compute_matrix(bigint *place, double **matrix, bool) {
    current = {};
    set_sites([&](int i) { return place[i] >= 0 ? FEP3M_SOURCE | FEP3M_TARGET : 0; }, false);
    std::vector<int> own, counts(comm->nprocs), starts(comm->nprocs);
    for (int i = 0; i < atom->nlocal; i++)
        if (place[i] >= 0)
            own.push_back(static_cast<int>(place[i]));
    int count = static_cast<int>(own.size());
    MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, world);
    std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
    std::vector<int> all(starts.back() + counts.back());
    MPI_Allgatherv(own.data(), count, MPI_INT, all.data(), counts.data(), starts.data(), MPI_INT,
                   world);

    std::vector<double> rows(own.size() * all.size());
    solver_for(true).compute_matrix(rows.data());
    const double *value = rows.data();
    for (const int row : own) {
        for (const int column : all)
            matrix[row][column] += *value++;
        matrix[row][row] += M_2_SQRTPI * shown_g();
    }
}

} // namespace

KSpace *create_kspace(LAMMPS *lmp) {
    return new KSpaceFep3mElectrode(lmp);
}

} // namespace fep3m_lammps

#else

LAMMPS_NS::KSpace *fep3m_lammps::create_kspace(LAMMPS *lmp) {
    return new KSpaceFep3m(lmp);
}

#endif
