/* Makes one of the measurements of docs/paper.md, and prints it as CSV. `make paper` makes all. */
#include "../core/support/solve.h"
#include "convergence.h"
#include "example.h"
#include "pipeline/plan.h"
#include "screen.h"
#include "shared/blas.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>

enum { MOST_WIDE = 4 };

static const char *const method_names[METHOD_COUNT] = {"plain", "multigrid", "amg"};

/* The paper reports CPU time. MPI lets a program replace its functions, so with this one the
 * library's own clock does too. */
double MPI_Wtime(void) {
    return (double)clock() / CLOCKS_PER_SEC;
}

static void require(fep3m_code code, const char *message) {
    if (code == FEP3M_OK)
        return;
    fprintf(stderr, "measure: %s\n", message);
    exit(1);
}

/* One evaluation of the potentials, without the tuner, whose check would cost two more. Returns the
 * time by phase. */
static Clock timed_run(const System *system, Parameters parameters, double *potential) {
    const Domain cube = {.edge = {{1}, {0, 1}, {0, 0, 1}}};
    const fep3m_charges charges = {
        .count = system->count, .position = system->position, .charge = system->charge};
    Status status = {0};
    Clock clock = {0};
    Plan *plan;
    Totals totals;
    require(isa_resolve(&parameters.isa, &status), status.message);
    require(plan_create(MPI_COMM_SELF, &cube, &parameters, false, &clock, &status, &plan),
            status.message);
    clock = (Clock){0};
    clock_start(&clock);
    require(plan_run(plan, &charges, (Job){.wants = WANT_POTENTIAL}, &totals), status.message);
    for (int i = 0; i < system->count && potential; i++)
        potential[i] = plan->sums[i * sum_width(WANT_POTENTIAL) + SUM_POTENTIAL];
    plan_destroy(plan);
    return clock;
}

/* The tolerance of tables and solve is some hundred times below the screens' own error. */
static Parameters paper_parameters(int wide, int count) {
    return (Parameters){.order = wide + 2,
                        .reach = EXAMPLE_REACH,
                        .mesh = {count, count, count},
                        .wide = wide,
                        .solver = FEP3M_SOLVER_MULTIGRID,
                        .tolerance = pow(10, -2 - wide)};
}

static void measure_screens(void) {
    puts("Q,place,x,density");
    for (int wide = 1; wide <= MOST_WIDE; wide++)
        for (int axis = 0; axis < 2; axis++) {
            const Section section = screen_section(wide, axis ? 0.4 : 0.7);
            for (int i = -60; i <= 120; i++)
                printf("%d,%g,%g,%g\n", wide, section.place, i / 60.0,
                       screen_density(&section, i / 60.0));
        }
}

static void measure_decay(void) {
    const double distances[] = {1, 1.5, 2, 3, 4, 6, 12, 24};
    puts("Q,R,mean,most");
    for (int wide = 1; wide <= MOST_WIDE; wide++)
        for (size_t k = 0; k < sizeof distances / sizeof *distances; k++) {
            const Decay decay = screen_decay(wide, 7, distances[k]);
            printf("%d,%g,%g,%g\n", wide, distances[k], decay.mean, decay.most);
        }
}

static void measure_exactness(void) {
    puts("Q,error");
    for (int wide = 1; wide <= MOST_WIDE; wide++)
        printf("%d,%g\n", wide, screen_mesh_error(wide));
}

static void print_errors(const System *system, Parameters parameters, const double *exact,
                         int targets) {
    Sums sums = sums_new(system->count);
    timed_run(system, parameters, sums.potential);
    const Errors errors = example_errors(sums.potential, exact, targets);
    printf("%d,%d,%d,%g,%g,%g\n", system->count, parameters.order, parameters.wide, errors.rms,
           errors.relative_rms, errors.relative_most);
    sums_free(&sums);
}

static void measure_example(void) {
    puts("N,order,Q,rms,relative_rms,relative_most");
    for (int count = 100; count <= 100000; count *= 10) {
        const int targets = count <= 10000 ? count : 2000;
        System system = example_system(count, 1);
        Sums exact = sums_new(targets);
        example_ewald(&system, targets, exact.potential);
        for (int wide = 1; wide <= MOST_WIDE; wide++) {
            Parameters parameters = paper_parameters(wide, EXAMPLE_MESH);
            print_errors(&system, parameters, exact.potential, targets);
            parameters.wide = 0;
            parameters.reach = 2;
            parameters.tolerance /= 100;
            if (count == 10000)
                print_errors(&system, parameters, exact.potential, targets);
        }
        sums_free(&exact);
        system_free(&system);
    }
}

/* How much the error depends on the draw of the positions. */
static void measure_scatter(void) {
    enum { COUNT = 1000, DRAWS = 6 };
    puts("N,order,Q,rms,relative_rms,relative_most");
    for (int seed = 1; seed <= DRAWS; seed++) {
        System system = example_system(COUNT, seed);
        double exact[COUNT];
        example_ewald(&system, COUNT, exact);
        for (int wide = 1; wide <= MOST_WIDE; wide++) {
            Parameters parameters = paper_parameters(wide, EXAMPLE_MESH);
            parameters.solver = FEP3M_SOLVER_DIRECT;
            print_errors(&system, parameters, exact, COUNT);
        }
        system_free(&system);
    }
}

static void measure_iterations(void) {
    puts("method,order,iteration,residual");
    for (int method = 0; method < METHOD_COUNT; method++)
        for (int order = 1; order <= 6; order++) {
            const Convergence found = converge(method, order, 8, false);
            for (int k = 0; k <= found.iterations; k++)
                printf("%s,%d,%d,%g\n", method_names[method], order, k, found.history[k]);
        }
}

static void measure_solves(void) {
    const double most_assembled = 5e5; /* unknowns; more would take minutes */
    puts("method,Q,elements,unknowns,iterations,setup,solve");
    for (int method = METHOD_MULTIGRID; method < METHOD_COUNT; method++)
        for (int wide = 1; wide <= MOST_WIDE; wide++)
            for (int count = 7; count <= 19; count += 4) {
                const double unknowns = pow(count * (wide + 2), 3);
                if (method == METHOD_AMG && unknowns > most_assembled)
                    continue;
                const Convergence found = converge(method, wide + 2, count, true);
                printf("%s,%d,%d,%.0f,%d,%g,%g\n", method_names[method], wide, count, unknowns,
                       found.iterations, found.setup_seconds, found.solve_seconds);
            }
}

/* A million charges make 5e10 near pairs, whatever the screen: once is enough. */
static void measure_phases(void) {
    puts("N,Q,distribute,screens,solve,tables,evaluate,near");
    for (int count = 100; count <= 1000000; count *= 10) {
        System system = system_random(count, 1, 1, 1, 1);
        for (int wide = count < 1000000 ? 1 : MOST_WIDE; wide <= MOST_WIDE; wide++) {
            const Clock clock = timed_run(&system, paper_parameters(wide, 19), NULL);
            const double *seconds = clock.seconds;
            printf("%d,%d,%g,%g,%g,%g,%g,%g\n", count, wide, seconds[PHASE_DISTRIBUTE],
                   seconds[PHASE_SCREENS], seconds[PHASE_SOLVE], seconds[PHASE_TABLES],
                   seconds[PHASE_EVALUATE], seconds[PHASE_NEAR]);
        }
        system_free(&system);
    }
}

/* The whole process, through the public interface: tuning, then forces and potentials. */
static void measure_memory(void) {
    const int count = 1000000;
    System system = system_random(count, 1, 1, 1, 1);
    const double neighbour_force = pow(count, 2.0 / 3); /* between charges at the mean spacing */
    const Run run = {
        1e-4 * neighbour_force,
        .options = {.wide = 4, .mesh = {25, 25, 25}, .solver = FEP3M_SOLVER_MULTIGRID}};
    fep3m *solver = solver_new(&system, run);
    Sums sums = sums_new(count);
    const fep3m_charges charges = {.size = sizeof charges,
                                   .count = count,
                                   .position = system.position,
                                   .charge = system.charge};
    const fep3m_results results = {
        .size = sizeof results, .force = sums.force, .potential = sums.potential};
    const fep3m_code code = fep3m_compute(solver, &charges, &results);
    require(code, fep3m_message(solver));
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    const fep3m_report report = report_of(solver);
    printf("peak,library,error\n%ld,%lld,%g\n", usage.ru_maxrss * 1024, (long long)report.memory,
           report.error / neighbour_force);
    fep3m_destroy(solver);
    sums_free(&sums);
    system_free(&system);
}

static const struct {
    const char *name;
    void (*measure)(void);
} measurements[] = {
    {"screens", measure_screens}, {"decay", measure_decay},     {"exactness", measure_exactness},
    {"example", measure_example}, {"scatter", measure_scatter}, {"iterations", measure_iterations},
    {"solves", measure_solves},   {"phases", measure_phases},   {"memory", measure_memory}};

int main(int argc, char **argv) {
    for (size_t i = 0; argc == 2 && i < sizeof measurements / sizeof *measurements; i++)
        if (strcmp(argv[1], measurements[i].name) == 0) {
            MPI_Init(&argc, &argv);
            blas_swap_threads(1);
            measurements[i].measure();
            MPI_Finalize();
            return 0;
        }
    fputs("measure: give the name of one measurement, as tests/paper/paper.mk lists them\n",
          stderr);
    return 2;
}
