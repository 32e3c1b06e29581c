/* Small versions of the measurements in docs/paper.md. */
#include "../paper/convergence.h"
#include "../paper/example.h"
#include "../paper/screen.h"
#include "support/ewald.h"
#include "support/solve.h"
#include "support/suite.h"

#include <gsl/gsl_integration.h>

enum { MOST_WIDE = 4 };

static double moment_about_charge(const Section *section, int power) {
    gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(MOST_WIDE + 1);
    double moment = 0, x, weight;
    for (int element = -1; element <= 1; element++)
        for (size_t k = 0; k < rule->n; k++) {
            gsl_integration_glfixed_point(element, element + 1, k, &x, &weight, rule);
            moment += weight * screen_density(section, x) * pow(x - section->place, power);
        }
    gsl_integration_glfixed_table_free(rule);
    return moment;
}

TEST(screens_are_continuous_and_have_the_moments_of_their_charge) {
    for (int wide = 1; wide <= MOST_WIDE; wide++)
        for (int step = 0; step <= 5; step++) {
            const Section section = screen_section(wide, step / 5.0);
            for (int face = -1; face <= 2; face++)
                assert_near(screen_density(&section, face - 1e-13),
                            screen_density(&section, face + 1e-13), 1e-9);
            for (int power = 0; power <= wide; power++)
                assert_near(moment_about_charge(&section, power), power == 0, 1e-12);
        }
}

/* A uniform unit cube of charge has the potential 3 ln(2 + sqrt 3) - pi / 2 at its centre. */
TEST(the_short_range_integral_is_right_inside_a_screen) {
    const Section uniform = {.place = 0.25, .moment = {{0}, {1}}};
    const double found =
        screen_short_range((Section[]){uniform, uniform, uniform}, (double[]){0.25, 0.25, 0.25});
    assert_near(found, 4 / sqrt(3) - (3 * log(2 + sqrt(3)) - M_PI / 2), 1e-6);
}

TEST(the_short_range_potential_falls_as_the_power_q_plus_2) {
    for (int wide = 1; wide <= MOST_WIDE; wide++) {
        const Decay near = screen_decay(wide, 3, 6), far = screen_decay(wide, 3, 12);
        assert_near(log2(far.mean / near.mean), -(wide + 2), 0.15);
        assert_near(log2(far.most / near.most), -(wide + 2), 0.15);
    }
}

TEST(the_example_is_biased_and_its_two_ewald_sums_agree) {
    System system = example_system(200, 5);
    double net[2] = {0}, potential[200];
    for (int i = 0; i < system.count; i++)
        net[system.position[3 * i] > 0.5] += system.charge[i];
    assert_true(net[0] == 55 - 45 && net[1] == 45 - 55);
    Sums exact = ewald(&system);
    example_ewald(&system, system.count, potential);
    assert_at_most(example_errors(potential, exact.potential, system.count).rms, 1e-10);
    sums_free(&exact);
    system_free(&system);
}

static void compute(fep3m *solver, const System *system, fep3m_results results) {
    const fep3m_charges charges = {.size = sizeof charges,
                                   .count = system->count,
                                   .position = system->position,
                                   .charge = system->charge};
    results.size = sizeof results;
    assert_int_equal(fep3m_compute(solver, &charges, &results), FEP3M_OK);
}

/* The expected errors are those of a separate implementation, on another draw of the positions.
 * Between draws they vary by a factor of two for Q = 1, and of up to 1.5 otherwise. */
TEST(the_error_of_the_example_falls_with_every_step_in_q) {
    enum { COUNT = 1000 };
    const double expected[MOST_WIDE] = {9.8e-4, 2.2e-4, 1.8e-5, 1.1e-6};
    System system = example_system(COUNT, 1);
    double exact[COUNT], potential[COUNT];
    example_ewald(&system, COUNT, exact);
    Errors last = {INFINITY, INFINITY, INFINITY};
    for (int wide = 1; wide <= MOST_WIDE; wide++) {
        const Run run = {1, .options = {.wide = wide,
                                        .mesh = {EXAMPLE_MESH, EXAMPLE_MESH, EXAMPLE_MESH},
                                        .solver = FEP3M_SOLVER_DIRECT}};
        fep3m *solver = solver_new(&system, run);
        compute(solver, &system, (fep3m_results){.potential = potential});
        const Errors errors = example_errors(potential, exact, COUNT);
        assert_int_equal(report_of(solver).reach, EXAMPLE_REACH);
        assert_near(log(errors.rms), log(expected[wide - 1]), log(wide == 1 ? 2 : 1.25));
        assert_at_most(errors.relative_rms, last.relative_rms / 2);
        assert_at_most(errors.relative_most, last.relative_most / 2);
        last = errors;
        fep3m_destroy(solver);
    }
    system_free(&system);
}

/* Two charges move in opposite directions, so that the removal of the net force drops out. */
static double energy_after_move(fep3m *solver, System *system, int axis, double step) {
    double *first = system->position + axis, *second = first + 3, energy;
    const double before[2] = {*first, *second};
    *first += step;
    *second -= step;
    compute(solver, system, (fep3m_results){.energy = &energy});
    *first = before[0];
    *second = before[1];
    return energy;
}

/* The field of the potential alone would miss by the screens' error, which is 1e-4 to 0.3. */
TEST(wide_forces_are_the_gradient_of_the_energy) {
    enum { COUNT = 60 };
    const double step = 5e-4;
    System system = system_random(COUNT, 4, 5.5, 3.3, 7);
    for (int wide = 1; wide <= MOST_WIDE; wide++) {
        const Run run = {1e-9, .options = {.wide = wide,
                                           .reach = wide % 2 ? 1 : 3,
                                           .mesh = {4, 5, 3},
                                           .solver = FEP3M_SOLVER_DIRECT}};
        fep3m *solver = solver_new(&system, run);
        double force[3 * COUNT];
        compute(solver, &system, (fep3m_results){.force = force});
        for (int axis = 0; axis < 3; axis++) {
            double fall = 0; /* a central difference of fourth order */
            for (int k = 1; k <= 2; k++)
                fall += (k == 1 ? 8 : -1) * (energy_after_move(solver, &system, axis, -k * step) -
                                             energy_after_move(solver, &system, axis, k * step));
            assert_near(force[axis] - force[3 + axis], fall / (12 * step), 1e-7);
        }
        fep3m_destroy(solver);
    }
    system_free(&system);
}

TEST(a_preconditioner_needs_at_most_eight_iterations_at_any_order) {
    int plain = 0;
    for (int order = 1; order <= 6; order++) {
        assert_in_range(converge(METHOD_MULTIGRID, order, 5, false).iterations, 1, 8);
        assert_in_range(converge(METHOD_AMG, order, 4, false).iterations, 1, 8);
        const int more = converge(METHOD_PLAIN, order, 5, false).iterations;
        assert_true(more > plain && more > 8);
        plain = more;
    }
    assert_in_range(converge(METHOD_MULTIGRID, 3, EXAMPLE_MESH, true).iterations, 1, 8);
}

SUITE(cmocka_unit_test(screens_are_continuous_and_have_the_moments_of_their_charge),
      cmocka_unit_test(the_short_range_integral_is_right_inside_a_screen),
      cmocka_unit_test(the_short_range_potential_falls_as_the_power_q_plus_2),
      cmocka_unit_test(the_example_is_biased_and_its_two_ewald_sums_agree),
      cmocka_unit_test(the_error_of_the_example_falls_with_every_step_in_q),
      cmocka_unit_test(wide_forces_are_the_gradient_of_the_energy),
      cmocka_unit_test(a_preconditioner_needs_at_most_eight_iterations_at_any_order))
