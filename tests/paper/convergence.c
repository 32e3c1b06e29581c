#include "convergence.h"

#include "../core/test_iterative.h"
#include "example.h"
#include "screen.h"

static Section section_for(int order, double place) {
    if (order > 2)
        return screen_section(order - 2, place);
    Section compact = {.order = order, .place = place};
    gsl_sf_legendre_Pl_array(order, 2 * place - 1, compact.moment[1]);
    return compact;
}

static void add_screen(Rig *rig, const double position[3], double charge) {
    const int count = rig->problem.count[0];
    Section section[3];
    int home[3];
    for (int d = 0; d < 3; d++) {
        home[d] = (int)(position[d] * count);
        section[d] = section_for(rig->basis.order, position[d] * count - home[d]);
    }
    for (int n = 0; n < 27; n++) {
        const int side[3] = {n % 3, n / 3 % 3, n / 9};
        size_t element = 0;
        for (int d = 2; d >= 0; d--)
            element = element * count + (home[d] + side[d] - 1 + count) % count;
        for (int mode = 0; mode < rig->modes.count; mode++) {
            double moment = charge;
            for (int d = 0; d < 3; d++)
                moment *= section[d].moment[side[d]][rig->modes.degrees[mode][d]];
            rig->moments[mode * rig->elements + element] += moment;
        }
    }
}

Convergence converge(Method method, int order, int count, bool periodic) {
    const Problem problem = {.order = order,
                             .count = {count, count, count},
                             .ends = periodic ? "pppppp" : "dddddd",
                             .edge = {{1}, {0, 1}, {0, 0, 1}}};
    Convergence found = {0};
    Rig rig;
    double start = MPI_Wtime();
    rig_open(&rig, &problem, method == METHOD_AMG ? &poisson_amg : &poisson_multigrid);
    found.setup_seconds = MPI_Wtime() - start;

    System system = example_system(1000, 1);
    for (int i = 0; i < system.count; i++)
        add_screen(&rig, system.position + 3 * i, system.charge[i]);
    system_free(&system);

    const IterativeStudy study = {method == METHOD_PLAIN, 1e-7, MOST_ITERATIONS, found.history};
    const double *moments = rig_own_moments(&rig);
    start = MPI_Wtime();
    if (iterative_study(rig.self, moments, &study) != FEP3M_OK)
        fail_msg("%s", rig.status.message);
    found.solve_seconds = MPI_Wtime() - start;
    found.iterations = rig.solver->iterations(rig.self);
    rig_close(&rig);
    return found;
}
