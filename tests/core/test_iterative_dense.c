/* The iterative solvers against a dense matrix that is assembled here by quadrature. */
#include "test_iterative.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>

typedef struct {
    Fixture *fixture;
    int along[3], nodes;
    bool singular;
    gsl_vector *mass, *free; /* `free` is 0 on Dirichlet walls, else 1 */
    gsl_matrix *factor;
} Dense;

/* Nodes and modes of an element are both numbered with x slowest. */
static int digit(const Fixture *fixture, int local, int d) {
    const int n = fixture->basis.order + 1;
    return (d == 0 ? local / n / n : d == 1 ? local / n : local) % n;
}

static int node_of(const Dense *dense, size_t element, int local) {
    const Fixture *fixture = dense->fixture;
    int node = 0;
    for (int d = 0; d < 3; element /= fixture->problem.count[d++]) {
        const int i = (int)(element % fixture->problem.count[d]) * fixture->basis.order;
        node = node * dense->along[d] + (i + digit(fixture, local, d)) % dense->along[d];
    }
    return node;
}

static double coefficient(const Fixture *fixture, int mode, int local) {
    double product = 1;
    for (int d = 0; d < 3; d++)
        product *= fixture->basis.legendre[digit(fixture, mode, d)][digit(fixture, local, d)];
    return product;
}

static double weight_at(const Fixture *fixture, int at) {
    const double *mass = fixture->basis.mass;
    return mass[digit(fixture, at, 0)] * mass[digit(fixture, at, 1)] * mass[digit(fixture, at, 2)];
}

/* The derivative by x[a] of one shape function at the node of another. */
static double derivative(const Fixture *fixture, int local, int at, int a) {
    double sum = 0;
    for (int d = 0; d < 3; d++) {
        if (digit(fixture, local, (d + 1) % 3) != digit(fixture, at, (d + 1) % 3) ||
            digit(fixture, local, (d + 2) % 3) != digit(fixture, at, (d + 2) % 3))
            continue;
        double value[MAX_NODES], slope[MAX_NODES];
        gsl_sf_legendre_Pl_deriv_array(
            fixture->basis.order, 2 * fixture->basis.node[digit(fixture, at, d)] - 1, value, slope);
        for (int k = 0; k <= fixture->basis.order; k++)
            sum += fixture->shape.inverse[d][a] * 2 * slope[k] *
                   fixture->basis.legendre[k][digit(fixture, local, d)];
    }
    return sum;
}

static void add_pair(const Dense *dense, int a, int b, gsl_matrix *matrix) {
    const Fixture *fixture = dense->fixture;
    const int n = fixture->modes.count;
    double *slope = ARENA_NEW(&dense->fixture->arena, double, 2 * n);
    for (int at = 0; at < n; at++) {
        for (int i = 0; i < n; i++) {
            slope[i] = weight_at(fixture, at) * derivative(fixture, i, at, a) / 2;
            slope[n + i] = derivative(fixture, i, at, b);
        }
        for (int i = 0; i < n; i++)
            for (int j = 0; j < n && slope[i] != 0; j++) {
                const double term = slope[i] * slope[n + j];
                for (size_t e = 0; e < fixture->elements && term != 0; e++) {
                    *gsl_matrix_ptr(matrix, node_of(dense, e, i), node_of(dense, e, j)) += term;
                    *gsl_matrix_ptr(matrix, node_of(dense, e, j), node_of(dense, e, i)) += term;
                }
            }
    }
}

static bool on_wall(const Dense *dense, int node) {
    bool wall = false;
    for (int d = 2; d >= 0; node /= dense->along[d--]) {
        const int i = node % dense->along[d];
        const char *ends = dense->fixture->problem.ends + 2 * d;
        wall = wall || (i == 0 && ends[0] == 'd') || (i == dense->along[d] - 1 && ends[1] == 'd');
    }
    return wall;
}

static Dense dense_open(Fixture *fixture) {
    const Problem *problem = &fixture->problem;
    Dense dense = {.fixture = fixture, .nodes = 1, .singular = !strchr(problem->ends, 'd')};
    for (int d = 0; d < 3; d++) {
        dense.along[d] = problem->count[d] * problem->order + (problem->ends[2 * d] != 'p');
        dense.nodes *= dense.along[d];
    }
    dense.mass = gsl_vector_calloc(dense.nodes);
    dense.free = gsl_vector_calloc(dense.nodes);
    dense.factor = gsl_matrix_calloc(dense.nodes, dense.nodes);
    for (size_t e = 0; e < fixture->elements; e++)
        for (int i = 0; i < fixture->modes.count; i++)
            dense.mass->data[node_of(&dense, e, i)] += weight_at(fixture, i);
    for (int a = 0; a < 3; a++)
        add_pair(&dense, a, a, dense.factor);
    gsl_blas_dger(dense.singular, dense.mass, dense.mass, dense.factor);
    for (int i = 0; i < dense.nodes; i++) {
        dense.free->data[i] = !on_wall(&dense, i);
        for (int j = 0; j < dense.nodes && on_wall(&dense, i); j++) {
            gsl_matrix_set(dense.factor, i, j, i == j);
            gsl_matrix_set(dense.factor, j, i, i == j);
        }
    }
    gsl_linalg_cholesky_decomp1(dense.factor);
    return dense;
}

static void dense_solve(const Dense *dense, gsl_vector *vector) {
    const double net = dense->singular * gsl_vector_sum(vector);
    gsl_blas_daxpy(-net / (double)dense->fixture->elements, dense->mass, vector);
    gsl_vector_mul(vector, dense->free);
    gsl_linalg_cholesky_svx(dense->factor, vector);
}

/* Turns G times the load into the response. */
static void dense_respond(const Dense *dense, Response response, gsl_vector *vector) {
    if (response == RESPONSE_SHEAR) {
        gsl_vector_mul(vector, dense->mass);
        gsl_vector_scale(vector, 2);
        dense_solve(dense, vector);
    } else if (response != RESPONSE_POTENTIAL) {
        const int a = response < RESPONSE_XY ? stretched_axis(response) : response == RESPONSE_YZ;
        const int b = response < RESPONSE_XY ? a : response == RESPONSE_XY ? 1 : 2;
        gsl_matrix *pair = gsl_matrix_calloc(dense->nodes, dense->nodes);
        gsl_vector *second = gsl_vector_calloc(dense->nodes);
        add_pair(dense, a, b, pair);
        gsl_blas_dgemv(CblasNoTrans, 1, pair, vector, 0, second);
        dense_solve(dense, second);
        gsl_vector_axpby(-2, second, a == b, vector);
        gsl_vector_free(second);
        gsl_matrix_free(pair);
    }
}

static const double *dense_modes(const Dense *dense, Response response) {
    Fixture *fixture = dense->fixture;
    gsl_vector *vector = gsl_vector_calloc(dense->nodes);
    double *modes = ARENA_NEW(&fixture->arena, double, fixture->numbers);
    for (int pass = 0; pass < 2; pass++) {
        for (size_t k = 0; k < fixture->numbers; k++)
            for (int i = 0; i < fixture->modes.count; i++) {
                double *node = &vector->data[node_of(dense, k % fixture->elements, i)];
                const double factor = coefficient(fixture, (int)(k / fixture->elements), i);
                if (pass == 0)
                    *node += factor * fixture->moments[k];
                else
                    modes[k] += factor * *node;
            }
        if (pass == 0) {
            dense_solve(dense, vector);
            dense_respond(dense, response, vector);
        }
    }
    gsl_vector_free(vector);
    return modes;
}

/* Compares both solvers, for every response that the shape has. */
static void compare(const Problem *problem) {
    Fixture fixture[2];
    for (int k = 0; k < 2; k++) {
        fixture_init(&fixture[k], problem, k ? &poisson_amg : &poisson_multigrid);
        fixture_scatter(&fixture[k], 1);
        assert_int_equal(fixture_load(&fixture[k]), FEP3M_OK);
    }
    const Dense dense = dense_open(fixture);
    for (Response response = RESPONSE_POTENTIAL; response < RESPONSE_COUNT; response++) {
        if (fixture->shape.tilted ? response == RESPONSE_SHEAR
                                  : response >= RESPONSE_XY && response <= RESPONSE_YZ)
            continue;
        if ((response == RESPONSE_XZ || response == RESPONSE_YZ) && problem->ends[4] != 'p')
            continue; /* these answer to the walls' images, and have a test of their own */
        const double *expected = dense_modes(&dense, response);
        /* Another response adds the error of its own solve to that of the first. */
        const double limit = problem->tolerance * (response == RESPONSE_POTENTIAL ? 1 : 2);
        for (int k = 0; k < 2; k++) {
            fixture_respond(&fixture[k], response);
            const Deviation deviation = fixture_deviation(&fixture[k], expected);
            fixture_expect(&fixture[k], "the field's error", deviation.field, limit);
            fixture_expect(&fixture[k], "the potential's error", deviation.potential, limit);
        }
    }
    gsl_matrix_free(dense.factor);
    gsl_vector_free(dense.free);
    gsl_vector_free(dense.mass);
    fixture_free(&fixture[0]);
    fixture_free(&fixture[1]);
}

TEST(periodic_meshes_of_any_count) {
    const Problem problems[] = {
        {1, {1, 1, 1}, "pppppp", {{1}, {0, 1}, {0, 0, 1}}, 1e-9},
        {1, {7, 5, 2}, "pppppp", {{1}, {0, 2}, {0, 0, 1}}, 1e-9},
        {2, {3, 4, 5}, "pppppp", {{1}, {0, 1}, {0, 0, 1}}, 1e-3},
        {3, {1, 2, 7}, "pppppp", {{2}, {0, 1}, {0, 0, 1.3}}, 1e-10},
        {3, {5, 1, 1}, "pppppp", {{1}, {0, 1}, {0, 0, 1}}, 1e-6},
        {4, {2, 2, 2}, "pppppp", {{1}, {0, 1.1}, {0, 0, 0.9}}, 4e-5},
        {4, {1, 3, 2}, "pppppp", {{10}, {0, 1}, {0, 0, 10}}, 1e-7},
        {5, {1, 2, 1}, "pppppp", {{1}, {0, 10}, {0, 0, 1}}, 1e-7},
        {7, {1, 1, 1}, "pppppp", {{1}, {0, 1}, {0, 0, 1}}, 1e-9},
    };
    for (int i = 0; i < COUNT_OF(problems); i++)
        compare(&problems[i]);
}

TEST(walls_in_any_mix) {
    const Problem problems[] = {
        {1, {1, 1, 1}, "dddddd", {{1}, {0, 1}, {0, 0, 1}}, 1e-9},
        {4, {1, 1, 1}, "dddddd", {{1}, {0, 1}, {0, 0, 1}}, 1e-9},
        {4, {1, 1, 1}, "nnnnnn", {{1}, {0, 1}, {0, 0, 1}}, 1e-9},
        {1, {3, 4, 5}, "dnndnn", {{1}, {0, 1}, {0, 0, 2}}, 1e-9},
        {2, {2, 3, 4}, "nnppnn", {{1}, {0, 2}, {0, 0, 1}}, 1e-5},
        {3, {2, 2, 3}, "ndppdd", {{1.5}, {0, 1}, {0, 0, 1}}, 1e-9},
        {4, {1, 2, 2}, "ppdnnd", {{1}, {0, 1}, {0, 0, 1.2}}, 1e-7},
    };
    for (int i = 0; i < COUNT_OF(problems); i++)
        compare(&problems[i]);
}

TEST(tilted_elements) {
    const Problem problems[] = {
        {1, {4, 3, 5}, "pppppp", {{1, 0.5, -0.5}, {0, 1, 0.5}, {0, 0, 1}}, 1e-9},
        {2, {3, 1, 4}, "pppppp", {{1, 0, 0.3}, {0, 1}, {0, 0, 1}}, 1e-4},
        {3, {2, 3, 2}, "pppppp", {{1, 0.5, 0.5}, {0, 1, -0.5}, {0, 0, 1}}, 1e-9},
        {4, {1, 2, 2}, "pppppp", {{2, 1, 1}, {0, 1, 0.5}, {0, 0, 0.7}}, 1e-7},
        {3, {2, 2, 2}, "ppppdn", {{1, -0.5}, {0, 0.866}, {0, 0, 1}}, 1e-9},
        {4, {2, 1, 2}, "ppppnn", {{1, 0.4}, {0, 1}, {0, 0, 1.5}}, 1e-6},
    };
    for (int i = 0; i < COUNT_OF(problems); i++)
        compare(&problems[i]);
}

/* The box and its first three images across z make up one period. */
static void compare_with_images(const Problem *problem) {
    Problem unfolded = *problem;
    unfolded.ends = "pppppp";
    unfolded.count[2] *= 4;
    Fixture box, period;
    fixture_init(&box, problem, &poisson_multigrid);
    fixture_init(&period, &unfolded, &poisson_multigrid);
    const double height = problem->count[2], x = 0.3, y = 1.2, z = 0.04;
    const double low = problem->ends[4] == 'd' ? -1 : 1, high = problem->ends[5] == 'd' ? -1 : 1;
    const double image[4][2] = {
        {z, 1}, {2 * height - z, high}, {2 * height + z, high * low}, {4 * height - z, low}};
    fixture_add_charge(&box, (const double[3]){x, y, z}, 1);
    for (int k = 0; k < 4; k++)
        fixture_add_charge(&period, (const double[3]){x, y, image[k][0]}, image[k][1]);
    assert_int_equal(fixture_load(&box), FEP3M_OK);
    assert_int_equal(fixture_load(&period), FEP3M_OK);
    for (Response response = RESPONSE_XY; response <= RESPONSE_YZ; response++) {
        fixture_respond(&box, response);
        fixture_respond(&period, response);
        for (size_t i = 0; i < box.numbers; i++)
            fixture_expect(&box, "a mode's error",
                           box.result[i] -
                               period.result[i / box.elements * period.elements + i % box.elements],
                           problem->tolerance);
    }
    fixture_free(&box);
    fixture_free(&period);
}

TEST(shear_across_walls_sums_over_images) {
    const char *ends[] = {"ppppdd", "ppppnn", "ppppdn"};
    for (int i = 0; i < COUNT_OF(ends); i++)
        compare_with_images(
            &(Problem){3, {3, 2, 2}, ends[i], {{1, 0.4}, {0, 1}, {0, 0, 1.2}}, 1e-9});
}

SUITE(cmocka_unit_test(shear_across_walls_sums_over_images),
      cmocka_unit_test(periodic_meshes_of_any_count), cmocka_unit_test(walls_in_any_mix),
      cmocka_unit_test(tilted_elements))
