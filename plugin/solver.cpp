#include "solver.h"

#include <algorithm>

#include "comm.h"

namespace fep3m_lammps {

Solver::Solver(LAMMPS *lmp, double accuracy, fep3m_options options)
    : accuracy(accuracy), split_g(options.split_g), threads(lmp->comm->nthreads), lmp(lmp),
      core(nullptr, fep3m_destroy) {
    options.threads = threads;
    fep3m *created = nullptr;
    const fep3m_code code = fep3m_create(lmp->world, accuracy, &options, &created);
    core.reset(created);
    check(code);
}

void Solver::provide(std::unique_ptr<Solver> &solver, LAMMPS *lmp, double accuracy,
                     const fep3m_options &options) {
    if (solver && solver->accuracy == accuracy && solver->split_g == options.split_g &&
        solver->threads == lmp->comm->nthreads)
        return;
    solver.reset();
    solver = std::make_unique<Solver>(lmp, accuracy, options);
}

// The call takes a round of messages, which a box that stays as it is can do without. The data on
// a wall may have changed all the same.
void Solver::set_box(const fep3m_box &box) {
    const auto same = [](const auto &a, const auto &b) {
        return std::equal(std::begin(a), std::end(a), std::begin(b));
    };
    const bool walled =
        std::any_of(std::begin(box.boundary), std::end(box.boundary),
                    [](auto face) { return face != FEP3M_PERIODIC && face != FEP3M_OPEN; });
    if (last_box.size > 0 && !walled && box.tilting == last_box.tilting &&
        same(box.origin, last_box.origin) && same(box.length, last_box.length) &&
        same(box.tilt, last_box.tilt) && same(box.boundary, last_box.boundary))
        return;
    last_box = {};
    check(fep3m_set_box(core.get(), &box));
    last_box = box;
}

void Solver::choose_split(const fep3m_charges &charges, fep3m_split &split) {
    check(fep3m_choose_split(core.get(), &charges, &split));
}

void Solver::compute(const fep3m_charges &charges, const fep3m_results &results) {
    check(fep3m_compute(core.get(), &charges, &results));
}

bool Solver::set_short_range(const fep3m_short_range &terms) {
    return fep3m_set_short_range(core.get(), &terms) == FEP3M_OK;
}

void Solver::compute(const fep3m_atoms &atoms, const fep3m_results &results) {
    check(fep3m_compute_short_range(core.get(), &atoms, &results));
}

void Solver::tabulate(int type_i, int type_j, int count, const double *r, double *energy,
                      double *force) {
    check(fep3m_tabulate_short_range(core.get(), type_i, type_j, count, r, energy, force));
}

void Solver::set_sites(const fep3m_sites &sites) {
    check(fep3m_set_sites(core.get(), &sites));
}

void Solver::compute_potentials(const double *charge, bool with_walls, double *potential) {
    check(fep3m_compute_potentials(core.get(), charge, with_walls, potential));
}

void Solver::compute_matrix(double *rows) {
    check(fep3m_compute_matrix(core.get(), rows));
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
