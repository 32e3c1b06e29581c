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

static void add_screen(Fixture *fixture, const double position[3], double charge) {
    const int count = fixture->problem.count[0];
    Section section[3];
    int home[3];
    for (int d = 0; d < 3; d++) {
        home[d] = (int)(position[d] * count);
        section[d] = section_for(fixture->basis.order, position[d] * count - home[d]);
    }
    for (int n = 0; n < 27; n++) {
        const int side[3] = {n % 3, n / 3 % 3, n / 9};
        size_t element = 0;
        for (int d = 2; d >= 0; d--)
            element = element * count + (home[d] + side[d] - 1 + count) % count;
        for (int mode = 0; mode < fixture->modes.count; mode++) {
            double moment = charge;
            for (int d = 0; d < 3; d++)
                moment *= section[d].moment[side[d]][fixture->modes.degrees[mode][d]];
            fixture->moments[mode * fixture->elements + element] += moment;
        }
    }
}

Convergence converge(Method method, int order, int count, bool periodic) {
    const Problem problem = {.order = order,
                             .count = {count, count, count},
                             .ends = periodic ? "pppppp" : "dddddd",
                             .edge = {{1}, {0, 1}, {0, 0, 1}}};
    Convergence found = {0};
    Fixture fixture;
    double start = MPI_Wtime();
    fixture_init(&fixture, &problem, method == METHOD_AMG ? &poisson_amg : &poisson_multigrid);
    found.setup_seconds = MPI_Wtime() - start;

    System system = example_system(1000, 1);
    for (int i = 0; i < system.count; i++)
        add_screen(&fixture, system.position + 3 * i, system.charge[i]);
    system_free(&system);

    const IterativeStudy study = {method == METHOD_PLAIN, 1e-7, MOST_ITERATIONS, found.history};
    const double *moments = fixture_own_moments(&fixture);
    start = MPI_Wtime();
    if (iterative_study(fixture.self, moments, &study) != FEP3M_OK)
        fail_msg("%s", fixture.status.message);
    found.solve_seconds = MPI_Wtime() - start;
    found.iterations = fixture.solver->iterations(fixture.self);
    fixture_free(&fixture);
    return found;
}
