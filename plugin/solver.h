// Owns a solver of the core, and turns its failures into LAMMPS errors. All calls are collective.
#pragma once

#include <memory>
#include <vector>

#include "fep3m.h"
#include "host.h"

namespace fep3m_lammps {

inline fep3m_results no_results() {
    fep3m_results results = {};
    results.size = sizeof results;
    return results;
}

// Never null, so that a rank with no atoms asks for the same results as the others.
inline double *room_for(std::vector<double> &buffer, size_t count) {
    buffer.reserve(1);
    buffer.resize(count);
    return buffer.data();
}

class Solver {
public:
    // `accuracy` is in the core's units, charge^2 / length^2. The threads are LAMMPS's.
    Solver(LAMMPS *lmp, double accuracy, fep3m_options options);

    void set_box(const fep3m_box &box);
    void choose_split(const fep3m_charges &charges, fep3m_split &split);
    void compute(const fep3m_charges &charges, const fep3m_results &results);
    bool set_short_range(const fep3m_short_range &terms); // false if the core rejects them
    void compute(const fep3m_atoms &atoms, const fep3m_results &results);
    void tabulate(int type_i, int type_j, int count, const double *r, double *energy,
                  double *force);
    void set_sites(const fep3m_sites &sites);
    void compute_potentials(const double *charge, bool with_walls, double *potential);
    void compute_matrix(double *rows);
    fep3m_report report() const;

    // Replaces `solver`, unless it was made for the same accuracy, kernel and threads.
    static void provide(std::unique_ptr<Solver> &solver, LAMMPS *lmp, double accuracy,
                        const fep3m_options &options);

    const double accuracy, split_g;
    const int threads;
    int64_t logged_tunings = 0;

private:
    void check(fep3m_code code) const;

    LAMMPS *lmp;
    fep3m_box last_box = {};
    std::unique_ptr<fep3m, void (*)(fep3m *)> core;
};

} // namespace fep3m_lammps
