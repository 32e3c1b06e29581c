/* Measures the errors and costs that the tuner's estimates rest on, and prints them as the header
 * core/tune/calibration.h. Costs are kept as they are for an instruction set that the CPU lacks. */
#include "../core/support/ewald.h"
#include "../core/support/solve.h"
#include "pipeline/plan.h"
#include "shared/isa.h"
#include "tune/estimates.h"

#include "tune/calibration.h"

#include <gsl/gsl_multifit.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { EDGE = 9, SAMPLES = 2, ORDERS = MAX_ORDER - 2, REPEATS = 3, ROUNDS = 5 };

typedef struct {
    Status status;
    Clock clock;
    Domain domain;
    LocalCharges local;
    Plan *plan;
    Totals totals;
} Evaluator;

static void require(fep3m_code code, const Evaluator *evaluator) {
    if (code == FEP3M_OK)
        return;
    fprintf(stderr, "%s\n", evaluator->status.message);
    exit(1);
}

/* For a cubic, periodic box. */
static void evaluator_init(Evaluator *self, const System *system, Parameters parameters, int mesh) {
    *self = (Evaluator){.local = local_charges_new(system, 0, 1, PARTITION_CYCLIC)};
    for (int d = 0; d < 3; d++) {
        self->domain.edge[d][d] = system->box.length[d];
        parameters.mesh[d] = mesh;
    }
    parameters.solver = FEP3M_SOLVER_DIRECT;
    parameters.overlap = parameters.wide ? 0 : USUAL_OVERLAP;
    parameters.charge_unit = 1;
    require(isa_resolve(&parameters.isa, &self->status), self);
    require(plan_create(MPI_COMM_SELF, &self->domain, &parameters, false, &self->clock,
                        &self->status, &self->plan),
            self);
    require(plan_move(self->plan, &self->domain, &self->local.charges), self);
}

static void evaluator_run(Evaluator *self, bool single) {
    self->clock = (Clock){0};
    clock_start(&self->clock);
    require(plan_run(self->plan, &self->local.charges, (Job){WANT_FIELD, .single = single},
                     &self->totals),
            self);
}

static void evaluator_free(Evaluator *self) {
    plan_destroy(self->plan);
    local_charges_free(&self->local);
}

static double mean_square_error(const Evaluator *self, const double *field) {
    const int64_t count = self->local.charges.count;
    double squares = 0;
    for (int64_t i = 0; i < 3 * count; i++)
        squares += pow(self->plan->sums[i / 3 * SUM_STRESS + SUM_FIELD + i % 3] - field[i], 2);
    return squares / (double)count;
}

static System unit_system(int sample) {
    return system_random(EDGE * EDGE * EDGE, EDGE, EDGE, EDGE, 1 + sample);
}

/* Fills a column of a table, `stride` wide, with the RMS field errors of successive orders. */
static void measure_errors(Parameters parameters, int orders, int stride, double *column) {
    const bool wide = parameters.wide;
    for (int sample = 0; sample < SAMPLES; sample++) {
        System system = unit_system(sample);
        Sums exact = ewald_split(&system, parameters.kernel.g);
        for (int k = 0; k < orders; k++) {
            parameters.order = 3 + k;
            parameters.wide = wide ? 1 + k : 0;
            /* The last calibration tells enough of the error. A late start is as the tuner would
             * have it, and any other time rule must add nothing. */
            const Frame cubes = {
                .unit = 1,
                .shape = {.edge = {{1}, {0, 1}, {0, 0, 1}}, .inverse = {{1}, {0, 1}, {0, 0, 1}}}};
            parameters.tolerance = fmax(1e-12, estimate_error(&parameters, &cubes) /
                                                   (parameters.start_late ? 4 : 100));
            Evaluator evaluator;
            evaluator_init(&evaluator, &system, parameters, EDGE);
            evaluator_run(&evaluator, false);
            column[k * stride] = hypot(column[k * stride],
                                       sqrt(mean_square_error(&evaluator, exact.field) / SAMPLES));
            evaluator_free(&evaluator);
        }
        sums_free(&exact);
        system_free(&system);
    }
}

/* Against double precision, on water, whose bonded pairs are its worst case; scaled to unit charges
 * on the unit mesh as tune/model.c does. */
static double measure_single_error(int reach) {
    enum { MESH = 6 };
    System system = system_water(1000, 3);
    const double edge = system.box.length[0] / MESH;
    const Parameters parameters = {.kernel = {reach ? 0 : 1 / edge},
                                   .order = 5,
                                   .reach = reach,
                                   .single = true,
                                   .tolerance = 1e-5};
    Evaluator evaluator;
    evaluator_init(&evaluator, &system, parameters, MESH);
    evaluator_run(&evaluator, false);
    Sums exact = sums_new(system.count);
    for (int i = 0; i < system.count; i++)
        memcpy(exact.field + 3 * i, evaluator.plan->sums + i * SUM_STRESS + SUM_FIELD,
               3 * sizeof(double));
    evaluator_run(&evaluator, true);
    const double scale =
        sqrt(evaluator.totals.statistics.squares / (MESH * MESH * MESH)) / (edge * edge);
    const double error = sqrt(mean_square_error(&evaluator, exact.field)) / scale;
    evaluator_free(&evaluator);
    sums_free(&exact);
    system_free(&system);
    return error;
}

/* Sets a row for the near pairs and one for the mesh in a fit of costs to relative times, unless
 * those of an earlier round were faster. */
static void time_run(const System *system, Parameters parameters, int mesh, double rows[2][WORKS]) {
    Evaluator evaluator;
    evaluator_init(&evaluator, system, parameters, mesh);
    double near = INFINITY, far = INFINITY, work[WORKS];
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        evaluator_run(&evaluator, parameters.single);
        const double *seconds = evaluator.clock.seconds;
        near = fmin(near, 1e9 * seconds[PHASE_NEAR]);
        far = fmin(far, 1e9 * (seconds[PHASE_SCREENS] + seconds[PHASE_SOLVE] +
                               seconds[PHASE_TABLES] + seconds[PHASE_EVALUATE]));
    }
    const double count = system->count;
    estimate_work(&evaluator.plan->parameters, &evaluator.domain, count,
                  count * count / pow(mesh, 3), work);
    for (int k = 0; k < WORKS; k++)
        rows[k >= WORK_MODES][k] =
            fmax(rows[k >= WORK_MODES][k], work[k] / (k >= WORK_MODES ? far : near));
    evaluator_free(&evaluator);
}

static void measure_costs(fep3m_isa isa, bool single, double cost[WORKS]) {
    static const int cases[][3] = {/* order, reach, mesh */
                                   {4, 1, 12}, {4, 1, 16}, {5, 1, 11}, {5, 1, 14}, {5, 1, 16},
                                   {6, 1, 10}, {6, 1, 13}, {7, 1, 9},  {7, 1, 12}, {8, 1, 10},
                                   {3, 2, 20}, {3, 2, 24}, {4, 2, 16}, {4, 2, 19}, {4, 2, 24},
                                   {5, 2, 14}, {5, 2, 16}, {6, 2, 15}, {7, 2, 13}, {5, 3, 22}};
    enum { CASES = sizeof cases / sizeof *cases, ROWS = 2 * CASES };
    System system = system_water(10000, 5);
    system.pair_count = 0;
    double rows[ROWS][WORKS] = {{0}}, ones[ROWS], covariance[WORKS][WORKS], misfit;
    for (int turn = 0; turn < ROUNDS * CASES; turn++) {
        const int k = turn % CASES;
        const Parameters parameters = {.order = cases[k][0],
                                       .reach = cases[k][1],
                                       .isa = isa,
                                       .single = single,
                                       .start_late = true};
        Parameters timed = parameters;
        timed.tolerance = compact_error[parameters.order - 3][parameters.reach - 1] / 4;
        time_run(&system, timed, cases[k][2], rows + 2 * k);
        ones[2 * k] = ones[2 * k + 1] = 1;
    }
    gsl_matrix_view design = gsl_matrix_view_array(rows[0], ROWS, WORKS);
    gsl_matrix_view spread = gsl_matrix_view_array(covariance[0], WORKS, WORKS);
    gsl_vector_view times = gsl_vector_view_array(ones, ROWS),
                    costs = gsl_vector_view_array(cost, WORKS);
    gsl_multifit_linear_workspace *workspace = gsl_multifit_linear_alloc(ROWS, WORKS);
    gsl_multifit_linear(&design.matrix, &times.vector, &costs.vector, &spread.matrix, &misfit,
                        workspace);
    gsl_multifit_linear_free(workspace);
    fprintf(stderr, "%s precision: the costs give the times within %.0f%%, RMS\n",
            single ? "single" : "double", 100 * sqrt(misfit / ROWS));
    system_free(&system);
}

static void print_table(const char *comment, const char *declaration, const double *values,
                        int rows, int columns) {
    printf("\n/* %s */\nstatic const double %s = {\n", comment, declaration);
    for (int row = 0; row < rows; row++)
        for (int column = 0; column < columns; column++)
            printf("%s%.2e%s", column ? " " : "    {", values[row * columns + column],
                   column + 1 < columns ? "," : "},\n");
    printf("};\n");
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    double costs[2][2][WORKS];
    memcpy(costs, work_cost, sizeof costs);
    for (int wide_vectors = 0; wide_vectors < 2; wide_vectors++) {
        fep3m_isa isa = wide_vectors ? FEP3M_ISA_AVX512 : FEP3M_ISA_AVX2;
        Status status = {0};
        for (int single = 0; single < 2 && isa_resolve(&isa, &status) == FEP3M_OK; single++)
            measure_costs(isa, single, costs[wide_vectors][single]);
    }
    double compact[2][ORDERS][MAX_REACH] = {{{0}}}, wide[4][MAX_REACH] = {{0}},
           split[ORDERS][SPLIT_POINTS] = {{0}};
    for (int reach = 1; reach <= MAX_REACH; reach++) {
        for (int late = 0; late < 2; late++)
            measure_errors((Parameters){.reach = reach, .start_late = late}, ORDERS, MAX_REACH,
                           compact[late][0] + reach - 1);
        measure_errors((Parameters){.reach = reach, .wide = 1}, 4, MAX_REACH, wide[0] + reach - 1);
    }
    for (int k = 0; k < SPLIT_POINTS; k++)
        measure_errors((Parameters){.kernel = {split_point(k)}}, ORDERS, SPLIT_POINTS,
                       split[0] + k);

    printf("/* Written by `make calibrate`; tests/calibrate/calibrate.c says how each is measured. "
           "Errors are\n"
           " * RMS field errors on cubes, as in tune/estimates.h. */\n/* clang-format off */\n");
    print_table("Compact screens: [order - 3][reach - 1]",
                "compact_error[MAX_ORDER - 2][MAX_REACH]", compact[true][0], ORDERS, MAX_REACH);
    print_table("The same where the time rule starts at zero, as with the iterative solvers.",
                "early_error[MAX_ORDER - 2][MAX_REACH]", compact[false][0], ORDERS, MAX_REACH);
    print_table("Wide screens: [order - 3][reach - 1]", "wide_error[4][MAX_REACH]", wide[0], 4,
                MAX_REACH);
    print_table("A split kernel with no near field: [order - 3][split point]",
                "split_error[MAX_ORDER - 2][SPLIT_POINTS]", split[0], ORDERS, SPLIT_POINTS);
    printf("\n/* Single precision, without a near field and with one. */\nstatic const double "
           "single_error[2] = {%.1e, %.1e};\n",
           measure_single_error(0), measure_single_error(1));
    print_table("In ns. Double and single precision with AVX2, then with AVX-512.",
                "work_cost[4][WORKS]", costs[0][0], 4, WORKS);
    MPI_Finalize();
    return 0;
}
