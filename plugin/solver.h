// Owns a solver of the core, and turns its failures into LAMMPS errors. All calls are collective.
#pragma once

#include <memory>

#include "fep3m.h"
#include "host.h"

namespace fep3m_lammps {

inline fep3m_results no_results() {
    fep3m_results results = {};
    results.size = sizeof results;
    return results;
}

class Solver {
public:
    // `accuracy` is in the core's units, charge^2 / length^2. The threads are LAMMPS's.
    Solver(LAMMPS *lmp, double accuracy, fep3m_options options);

    void set_box(const fep3m_box &box);
    void choose_split(const fep3m_charges &charges, fep3m_split &split);
    void compute(const fep3m_charges &charges, const fep3m_results &results);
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
    std::unique_ptr<fep3m, void (*)(fep3m *)> core;
};

} // namespace fep3m_lammps
