/* Open ends of the iterative solvers, against the continuum's Green's functions. The charges lie so
 * far from the probes, and the order is so high, that the mesh adds no error that matters. */
#include "test_iterative.h"

#include <gsl/gsl_sf_bessel.h>

enum { CHARGES = 2, WAVES = 12 };

/* Along a closed axis, the eigenfunction number n at two places, normalised and multiplied. */
static double wave_pair(const char *ends, double length, int n, double x, double y, double *wave) {
    if (ends[0] == 'p') {
        *wave = 2 * M_PI * n / length;
        return (n ? 2 : 1) * cos(*wave * (x - y)) / length;
    }
    *wave = M_PI * (n + (ends[0] != ends[1]) / 2.0) / length;
    const double phase = ends[0] == 'd' ? M_PI / 2 : 0;
    return (*wave > 0 ? 2 : 1) * cos(*wave * x - phase) * cos(*wave * y - phase) / length;
}

/* The Green's function of k^2 minus the Laplacian over the open axes. */
static double screened(int open_axes, double k, double r, double period) {
    if (open_axes == 3)
        return 1 / (4 * M_PI * r);
    if (open_axes == 1)
        return k > 0 ? exp(-k * r) / (2 * k) : -r / 2;
    const double euler = 0.57721566490153286;
    if (k == 0)
        return -log(r / (2 * exp(-euler) * period)) / (2 * M_PI);
    return exp(-k * r) * gsl_sf_bessel_K0_scaled(k * r) / (2 * M_PI);
}

/* Each axis offers terms: the charge and its image if it is open, and else its eigenfunctions. */
static double green(const Problem *problem, const double width[3], const double source[3],
                    const double probe[3]) {
    double sum = 0;
    for (int term = 0; term < WAVES * WAVES * WAVES; term++) {
        double factor = 1, k = 0, r = 0, period = 0;
        int open_axes = 0;
        for (int d = 0, rest = term; d < 3 && factor != 0; d++, rest /= WAVES) {
            const char *ends = problem->ends + 2 * d;
            const double length = problem->count[d] * width[d];
            const double x = probe[d] * width[d], y = source[d] * width[d];
            const int n = rest % WAVES, wall = ends[0] == 'o';
            if (ends[0] == 'o' || ends[1] == 'o') {
                open_axes++;
                factor *= n == 0 ? 1 : n > 1 || ends[wall] == 'o' ? 0 : ends[wall] == 'd' ? -1 : 1;
                r = hypot(r, n == 0 ? x - y : x + y - 2 * wall * length);
            } else {
                double wave;
                factor *= wave_pair(ends, length, n, x, y, &wave);
                k = hypot(k, wave);
                period = ends[0] == 'p' ? length : 2 * length;
            }
        }
        sum += factor == 0 ? 0 : factor * screened(open_axes, k, r, period);
    }
    return sum;
}

/* Minus the derivative by the logarithm of the widths along `d`, by finite differences. */
static double strained_green(const Problem *problem, const double width[3], const double source[3],
                             const double probe[3], int d) {
    const double step = 2e-3, weight[4] = {-1, 8, -8, 1}, offset[4] = {-2, -1, 1, 2};
    double sum = 0;
    for (int i = 0; i < 4; i++) {
        double changed[3] = {width[0], width[1], width[2]};
        changed[d] *= exp(offset[i] * step);
        sum += weight[i] * green(problem, changed, source, probe);
    }
    return sum / (12 * step);
}

/* x y / r^3 is -x d/dy of 1 / r, and along an open x that holds for the sum over images too. */
static double sheared_green(const Problem *problem, const double width[3], const double source[3],
                            const double probe[3]) {
    const double step = 2e-3, weight[4] = {-1, 8, -8, 1}, offset[4] = {-2, -1, 1, 2};
    double sum = 0;
    for (int i = 0; i < 4; i++) {
        const double moved[3] = {probe[0], probe[1] + offset[i] * step, probe[2]};
        sum += weight[i] * green(problem, width, source, moved);
    }
    return (probe[0] - source[0]) * width[0] * sum / (12 * step * width[1]);
}

/* Charges sit in the box's first element and the probe in its last, or the reverse. */
static void compare(const Problem *problem, const PoissonSolver *solver, bool reverse) {
    const double charge[CHARGES] = {1, -0.4};
    double place[CHARGES + 1][3] = {{0.01, 0.3, 0.6}, {0.7, 0.55, 0.02}, {-0.02, -0.35, -0.1}};
    Fixture fixture;
    fixture_init(&fixture, problem, solver);
    double width[3];
    for (int d = 0; d < 3; d++) {
        width[d] = fixture.shape.edge[d][d];
        for (int i = 0; i <= CHARGES; i++)
            place[i][d] =
                fmod(problem->count[d] + (reverse ? -1 : 1) * place[i][d], problem->count[d]);
    }
    const double *probe = place[CHARGES];
    double expected[RESPONSE_SHEAR + 1] = {0};
    for (int i = 0; i < CHARGES; i++) {
        fixture_add_charge(&fixture, place[i], charge[i]);
        expected[RESPONSE_POTENTIAL] += charge[i] * green(problem, width, place[i], probe);
        for (int d = 0; d < 3; d++)
            expected[RESPONSE_XX + d] +=
                charge[i] * strained_green(problem, width, place[i], probe, d);
        expected[RESPONSE_SHEAR] += charge[i] * sheared_green(problem, width, place[i], probe);
    }
    assert_int_equal(fixture_load(&fixture), FEP3M_OK);
    const int count = strncmp(problem->ends, "oo", 2) == 0 ? FORMS + 1 : FORMS;
    const char *name[] = {"the potential's error", "that of xx", "that of yy", "that of zz",
                          "that of xy"};
    for (int k = 0; k < count; k++) {
        const Response response = k < FORMS ? (Response)k : RESPONSE_SHEAR;
        fixture_respond(&fixture, response);
        const double found =
            response == RESPONSE_SHEAR
                ? fixture_value(&fixture, fixture.result, probe, 3) / (width[0] * width[1])
                : fixture_value(&fixture, fixture.result, probe, 0);
        fixture_expect(&fixture, name[k], 4 * M_PI * (found - expected[response]),
                       problem->tolerance * (response == RESPONSE_SHEAR ? 10 : 1));
    }
    fixture_free(&fixture);
}

TEST(slabs) {
    const Problem problems[] = {
        {8, {6, 2, 1}, "oopppp", {{1.1}, {0, 1}, {0, 0, 1.2}}, 1e-9},
        {6, {1, 6, 1}, "nnnopp", {{1}, {0, 1.2}, {0, 0, 0.9}}, 1e-7},
        {6, {1, 2, 6}, "ppppod", {{1}, {0, 1}, {0, 0, 1}}, 1e-7},
        {6, {6, 2, 1}, "oodnnn", {{1}, {0, 1}, {0, 0, 1}}, 1e-6},
    };
    for (int i = 0; i < COUNT_OF(problems); i++)
        compare(&problems[i], &poisson_multigrid, i % 2);
    compare(&problems[1], &poisson_amg, false);
}

TEST(wires) {
    const Problem problems[] = {
        {8, {6, 1, 2}, "ooppoo", {{1.1}, {0, 1.2}, {0, 0, 1}}, 1e-9},
        {6, {1, 5, 2}, "nnonoo", {{1}, {0, 1.3}, {0, 0, 1}}, 1e-6},
        {6, {5, 2, 1}, "oodopp", {{1.2}, {0, 1}, {0, 0, 1}}, 1e-6},
        {4, {5, 2, 1}, "oooopp", {{1}, {0, 1}, {0, 0, 1}}, 1e-4},
    };
    for (int i = 0; i < COUNT_OF(problems); i++)
        compare(&problems[i], &poisson_multigrid, i % 2);
    compare(&problems[3], &poisson_amg, false);
}

TEST(clusters) {
    const Problem problems[] = {
        {8, {6, 1, 1}, "onnodo", {{1.2}, {0, 1}, {0, 0, 0.9}}, 1e-9},
        {7, {1, 2, 6}, "noonno", {{1}, {0, 1}, {0, 0, 1}}, 1e-8},
        {5, {2, 5, 1}, "oooooo", {{1}, {0, 2}, {0, 0, 1}}, 1e-5},
        {3, {5, 2, 2}, "oonoon", {{1}, {0, 1}, {0, 0, 1}}, 1e-3},
    };
    for (int i = 0; i < COUNT_OF(problems); i++)
        compare(&problems[i], &poisson_multigrid, i % 2);
    compare(&problems[3], &poisson_amg, false);
}

/* The padding must imitate the mesh itself, not the continuum, even for charges that touch an open
 * end: two more layers of empty elements change nothing. */
static void compare_with_larger_box(const Problem *problem) {
    Problem larger = *problem;
    larger.tolerance /= 100;
    for (int d = 0; d < 3; d++)
        larger.count[d] += problem->ends[2 * d + 1] == 'o' ? 2 : 0;
    Fixture tight, loose;
    fixture_init(&tight, problem, &poisson_multigrid);
    fixture_init(&loose, &larger, &poisson_multigrid);
    fixture_scatter(&tight, 1);
    size_t *place = ARENA_NEW(&tight.arena, size_t, tight.numbers);
    double *expected = ARENA_NEW(&tight.arena, double, tight.numbers);
    for (size_t i = 0; i < tight.numbers; i++) {
        size_t rest = i, stride = 1;
        for (int d = 0; d < 3; stride *= larger.count[d], rest /= problem->count[d++])
            place[i] += stride * (rest % problem->count[d]);
        place[i] += stride * rest;
        loose.moments[place[i]] = tight.moments[i];
    }
    assert_int_equal(fixture_load(&tight), FEP3M_OK);
    assert_int_equal(fixture_load(&loose), FEP3M_OK);
    for (Response response = RESPONSE_POTENTIAL; response < RESPONSE_COUNT; response++) {
        if (response == RESPONSE_SHEAR || (response > RESPONSE_XX && !tight.shape.tilted))
            continue;
        fixture_respond(&tight, response);
        fixture_respond(&loose, response);
        for (size_t i = 0; i < tight.numbers; i++)
            expected[i] = loose.result[place[i]];
        const Deviation deviation = fixture_deviation(&tight, expected);
        /* Shear across an open axis stops after two elements. */
        const double limit = response > RESPONSE_XY
                                 ? 1e-8
                                 : problem->tolerance * (response == RESPONSE_POTENTIAL ? 1 : 2);
        fixture_expect(&tight, "the field's change", deviation.field, limit);
        fixture_expect(&tight, "the potential's change", deviation.potential, limit);
    }
    fixture_free(&tight);
    fixture_free(&loose);
}

TEST(empty_space_changes_nothing) {
    const Problem problems[] = {
        {4, {2, 2, 2}, "nooono", {{1}, {0, 1.2}, {0, 0, 0.8}}, 1e-5},
        {1, {3, 4, 3}, "ooppno", {{1}, {0, 1}, {0, 0, 1}}, 1e-8},
        {3, {3, 2, 2}, "ppppoo", {{1, 0.5}, {0, 0.866}, {0, 0, 1}}, 1e-9},
        {4, {2, 3, 1}, "ppppno", {{1, -0.3}, {0, 1}, {0, 0, 1}}, 1e-7},
        {4, {2, 3, 1}, "ppppdo", {{1}, {0, 1}, {0, 0, 10}}, 1e-7},
    };
    for (int i = 0; i < COUNT_OF(problems); i++)
        compare_with_larger_box(&problems[i]);
}

/* The direct solver reaches the conventions by another route. */
TEST(the_direct_solver_agrees) {
    const char *ends[] = {"ppppoo", "ooppoo", "oooooo", "ppddnn",
                          "nopppp", "oodnpp", "odnnoo", "nooopp"};
    for (int i = 0; i < COUNT_OF(ends); i++) {
        Problem problem = {3, {3, 2, 3}, ends[i], {{1}, {0, 1}, {0, 0, 1}}, 1e-5};
        Fixture iterative, direct;
        fixture_init(&iterative, &problem, &poisson_multigrid);
        problem.tolerance = 1e-8;
        fixture_init(&direct, &problem, &poisson_direct);
        fixture_scatter(&iterative, 1);
        fixture_scatter(&direct, 1);
        assert_int_equal(fixture_load(&iterative), FEP3M_OK);
        assert_int_equal(fixture_load(&direct), FEP3M_OK);
        for (Response response = RESPONSE_POTENTIAL; response <= RESPONSE_ZZ; response++) {
            fixture_respond(&iterative, response);
            fixture_respond(&direct, response);
            const Deviation deviation = fixture_deviation(&iterative, direct.result);
            const double limit =
                iterative.problem.tolerance * (response == RESPONSE_POTENTIAL ? 1 : 2);
            fixture_expect(&iterative, "the field's difference", deviation.field, limit);
            fixture_expect(&iterative, "the potential's difference", deviation.potential, limit);
        }
        fixture_free(&iterative);
        fixture_free(&direct);
    }
}

SUITE(cmocka_unit_test(the_direct_solver_agrees), cmocka_unit_test(slabs), cmocka_unit_test(wires),
      cmocka_unit_test(clusters), cmocka_unit_test(empty_space_changes_nothing))
