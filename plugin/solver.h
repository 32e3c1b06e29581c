// Owns a solver of the core, and turns its failures into LAMMPS errors. All calls are collective.
#pragma once

#include <memory>

#include "fep3m.h"
#include "host.h"

namespace fep3m_lammps {

class Solver {
public:
    // `accuracy` is in the core's units, charge^2 / length^2. The threads are LAMMPS's.
    Solver(LAMMPS *lmp, double accuracy, fep3m_options options);

    void set_box(const fep3m_box &box);
    void tune(const fep3m_charges &charges);
    void compute(const fep3m_charges &charges, const fep3m_results &results);
    fep3m_report report() const;

    const double accuracy;
    const int threads;

private:
    void check(fep3m_code code) const;

    LAMMPS *lmp;
    std::unique_ptr<fep3m, void (*)(fep3m *)> core;
};

} // namespace fep3m_lammps
