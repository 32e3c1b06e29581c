#include "solver.h"

#include "comm.h"

namespace fep3m_lammps {

Solver::Solver(LAMMPS *lmp, double accuracy, fep3m_options options)
    : accuracy(accuracy), threads(lmp->comm->nthreads), lmp(lmp), core(nullptr, fep3m_destroy) {
    options.threads = threads;
    fep3m *created = nullptr;
    const fep3m_code code = fep3m_create(lmp->world, accuracy, &options, &created);
    core.reset(created);
    check(code);
}

void Solver::set_box(const fep3m_box &box) {
    check(fep3m_set_box(core.get(), &box));
}

void Solver::tune(const fep3m_charges &charges) {
    check(fep3m_tune(core.get(), &charges));
}

void Solver::compute(const fep3m_charges &charges, const fep3m_results &results) {
    check(fep3m_compute(core.get(), &charges, &results));
}

fep3m_report Solver::report() const {
    fep3m_report report = {};
    report.size = sizeof report;
    check(fep3m_get_report(core.get(), &report));
    return report;
}

void Solver::check(fep3m_code code) const {
    if (code != FEP3M_OK)
        fail(lmp, "fep3m: %s", fep3m_message(core.get()));
}

} // namespace fep3m_lammps
