/* What the tests of the iterative solvers share. Every rank holds all moments and all results, so
 * that an assertion fails on all ranks alike. */
#ifndef FEP3M_TEST_ITERATIVE_H
#define FEP3M_TEST_ITERATIVE_H

#include "shared/isa.h"
#include "solve/iterative/iterative.h"
#include "support/suite.h"

#include <gsl/gsl_sf_legendre.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    int order, count[3];
    const char *ends; /* low and high along x, y, z: periodic, open, dirichlet or neumann */
    double edge[3][3];
    double tolerance;
} Problem;

typedef struct {
    Problem problem;
    const PoissonSolver *solver;
    void *self;
    Mesh mesh;
    Basis basis;
    Modes modes;
    Shape shape;
    Status status;
    Arena arena;
    Clock clock;
    PoissonSpec spec;
    size_t elements, numbers;
    double *moments, *result; /* [mode][z][y][x] over the whole mesh */
    double *own;
} Fixture;

static inline End end_of(char letter) {
    return letter == 'p'   ? END_PERIODIC
           : letter == 'o' ? END_OPEN
           : letter == 'd' ? END_DIRICHLET
                           : END_NEUMANN;
}

static inline fep3m_code fixture_shape(Fixture *fixture, const Problem *problem) {
    fixture->problem = *problem;
    double edge[3][3];
    memcpy(edge, problem->edge, sizeof edge);
    shape_init(&fixture->shape, (const double(*)[3])edge);
    return fixture->solver->shape(fixture->self, &fixture->shape, 0);
}

static inline void fixture_init_on(Fixture *fixture, const Problem *problem,
                                   const PoissonSolver *solver, MPI_Comm comm, fep3m_isa isa) {
    *fixture =
        (Fixture){.problem = *problem, .solver = solver, .arena = {.status = &fixture->status}};
    End end[3][2];
    for (int i = 0; i < 6; i++)
        end[i / 2][i % 2] = end_of(problem->ends[i]);
    mesh_init(&fixture->mesh, comm, problem->count, (const End(*)[2])end, 2);
    basis_init(&fixture->basis, problem->order);
    modes_init(&fixture->modes, problem->order, 3 * problem->order);
    assert_int_equal(isa_resolve(&isa, &fixture->status), FEP3M_OK);
    fixture->elements = (size_t)problem->count[0] * problem->count[1] * problem->count[2];
    fixture->numbers = fixture->elements * fixture->modes.count;
    fixture->moments = ARENA_NEW(&fixture->arena, double, fixture->numbers);
    fixture->result = ARENA_NEW(&fixture->arena, double, fixture->numbers);
    fixture->own = ARENA_NEW(&fixture->arena, double, fixture->numbers);
    fixture->spec = (PoissonSpec){.mesh = &fixture->mesh,
                                  .basis = &fixture->basis,
                                  .modes = &fixture->modes,
                                  .isa = isa,
                                  .tilted = problem->edge[0][1] != 0 || problem->edge[0][2] != 0,
                                  .tolerance = problem->tolerance,
                                  .arena = &fixture->arena,
                                  .clock = &fixture->clock};
    assert_int_equal(solver->create(&fixture->spec, &fixture->self), FEP3M_OK);
    const fep3m_code code = fixture_shape(fixture, problem);
    skip_if_hypre_is_missing(fixture->status.message);
    assert_int_equal(code, FEP3M_OK);
    assert_true(solver->reserve(fixture->self, (PoissonNeeds){.several = true, .forms = 1}));
}

static inline void fixture_init(Fixture *fixture, const Problem *problem,
                                const PoissonSolver *solver) {
    fixture_init_on(fixture, problem, solver, MPI_COMM_WORLD, FEP3M_ISA_AUTO);
}

static inline void fixture_free(Fixture *fixture) {
    fixture->solver->destroy(fixture->self);
    arena_release(&fixture->arena);
}

/* Where this rank's number `i` is among those of the whole mesh. */
static inline size_t fixture_place(const Fixture *fixture, size_t i) {
    size_t place = 0, stride = 1;
    for (const MeshAxis *axis = fixture->mesh.axis; axis < fixture->mesh.axis + 3; axis++) {
        place += stride * (axis->first + i % axis->owned);
        stride *= axis->count;
        i /= axis->owned;
    }
    return place + stride * i;
}

static inline const double *fixture_own_moments(Fixture *fixture) {
    for (size_t i = 0; i < mesh_owned(&fixture->mesh) * fixture->modes.count; i++)
        fixture->own[i] = fixture->moments[fixture_place(fixture, i)];
    return fixture->own;
}

static inline Grid fixture_own_grid(const Fixture *fixture) {
    Grid own = grid_layout_owned(&fixture->mesh, 0);
    own.value = fixture->own;
    return own;
}

static inline fep3m_code fixture_load(Fixture *fixture) {
    const Layers layers = fixture->solver->moments(fixture->self, false);
    const Grid load = layers_as_grid(&layers, &fixture->mesh), own = fixture_own_grid(fixture);
    fixture_own_moments(fixture);
    grid_copy(&load, &own, fixture->modes.count);
    return fixture->solver->load(fixture->self);
}

static inline void fixture_respond(Fixture *fixture, Response response) {
    Solution solution;
    assert_int_equal(
        fixture->solver->respond(fixture->self, (PoissonQuery){response, .forms = 1}, &solution),
        FEP3M_OK);
    const Grid result = layers_as_grid(&solution.polynomials, &fixture->mesh),
               own = fixture_own_grid(fixture);
    grid_copy(&own, &result, fixture->modes.count);
    memset(fixture->result, 0, fixture->numbers * sizeof(double));
    for (size_t i = 0; i < mesh_owned(&fixture->mesh) * fixture->modes.count; i++)
        fixture->result[fixture_place(fixture, i)] = fixture->own[i];
    MPI_Allreduce(MPI_IN_PLACE, fixture->result, (int)fixture->numbers, MPI_DOUBLE, MPI_SUM,
                  fixture->mesh.comm);
}

/* The Legendre polynomials at a point given in elements, and their derivatives. */
typedef struct {
    size_t element;
    double value[3][2][MAX_NODES];
} Point;

static inline Point fixture_point(const Fixture *fixture, const double s[3]) {
    Point point = {0};
    for (int d = 2; d >= 0; d--) {
        point.element = point.element * fixture->problem.count[d] + (size_t)s[d];
        gsl_sf_legendre_Pl_deriv_array(fixture->basis.order, 2 * (s[d] - floor(s[d])) - 1,
                                       point.value[d][0], point.value[d][1]);
        for (int a = 0; a <= fixture->basis.order; a++)
            point.value[d][1][a] *= 2;
    }
    return point;
}

/* Bit d of `derivatives` asks for the derivative by s[d]. */
static inline double point_mode(const Point *point, int order, int mode, int derivatives) {
    double product = 1;
    for (int d = 2; d >= 0; d--, mode /= order + 1)
        product *= point->value[d][derivatives >> d & 1][mode % (order + 1)];
    return product;
}

static inline void fixture_add_charge(Fixture *fixture, const double s[3], double charge) {
    const Point point = fixture_point(fixture, s);
    for (int mode = 0; mode < fixture->modes.count; mode++)
        fixture->moments[mode * fixture->elements + point.element] +=
            charge * point_mode(&point, fixture->basis.order, mode, 0);
}

static inline double fixture_value(const Fixture *fixture, const double *modes, const double s[3],
                                   int derivatives) {
    const Point point = fixture_point(fixture, s);
    double sum = 0;
    for (int mode = 0; mode < fixture->modes.count; mode++)
        sum += modes[mode * fixture->elements + point.element] *
               point_mode(&point, fixture->basis.order, mode, derivatives);
    return sum;
}

static inline void fixture_random_place(const Fixture *fixture, unsigned short seed[3],
                                        double s[3]) {
    for (int d = 0; d < 3; d++)
        s[d] = erand48(seed) * fixture->problem.count[d];
}

/* As many charges as elements, at random places, and more often positive than not. */
static inline void fixture_scatter(Fixture *fixture, double charge) {
    unsigned short seed[3] = {1, 2, 3};
    memset(fixture->moments, 0, fixture->numbers * sizeof(double));
    for (size_t i = 0; i < fixture->elements; i++) {
        double s[3];
        fixture_random_place(fixture, seed, s);
        fixture_add_charge(fixture, s, erand48(seed) < 0.6 ? charge : -charge);
    }
}

/* The RMS of 4 pi times the difference from `expected` of the result, and of its gradient. */
typedef struct {
    double potential, field;
} Deviation;

static inline Deviation fixture_deviation(const Fixture *fixture, const double *expected) {
    enum { PLACES = 200 };
    unsigned short seed[3] = {4, 5, 6};
    Deviation squares = {0};
    for (int i = 0; i < PLACES; i++) {
        double s[3], error[4];
        fixture_random_place(fixture, seed, s);
        for (int k = 0; k < 4; k++)
            error[k] = fixture_value(fixture, fixture->result, s, 1 << k) -
                       fixture_value(fixture, expected, s, 1 << k);
        squares.potential += error[3] * error[3];
        for (int a = 0; a < 3; a++) {
            double slope = 0;
            for (int k = 0; k < 3; k++)
                slope += fixture->shape.inverse[k][a] * error[k];
            squares.field += slope * slope;
        }
    }
    return (Deviation){4 * M_PI * sqrt(squares.potential / PLACES),
                       4 * M_PI * sqrt(squares.field / PLACES)};
}

static inline void fixture_expect(const Fixture *fixture, const char *what, double error,
                                  double limit) {
    const Problem *p = &fixture->problem;
    if (!(fabs(error) <= limit))
        fail_msg("%s, order %d, %d x %d x %d, %s: %s is %.3g, over %.3g",
                 fixture->solver == &poisson_amg ? "amg" : "multigrid", p->order, p->count[0],
                 p->count[1], p->count[2], p->ends, what, error, limit);
}

#endif
