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
} Rig;

static inline End end_of(char letter) {
    return letter == 'p'   ? END_PERIODIC
           : letter == 'o' ? END_OPEN
           : letter == 'd' ? END_DIRICHLET
                           : END_NEUMANN;
}

static inline fep3m_code rig_shape(Rig *rig, const Problem *problem) {
    rig->problem = *problem;
    double edge[3][3];
    memcpy(edge, problem->edge, sizeof edge);
    shape_init(&rig->shape, (const double(*)[3])edge);
    return rig->solver->shape(rig->self, &rig->shape, 0);
}

static inline void rig_open_on(Rig *rig, const Problem *problem, const PoissonSolver *solver,
                               MPI_Comm comm, fep3m_isa isa) {
    *rig = (Rig){.problem = *problem, .solver = solver, .arena = {.status = &rig->status}};
    End end[3][2];
    for (int i = 0; i < 6; i++)
        end[i / 2][i % 2] = end_of(problem->ends[i]);
    mesh_init(&rig->mesh, comm, problem->count, (const End(*)[2])end, 2);
    basis_init(&rig->basis, problem->order);
    modes_init(&rig->modes, problem->order, 3 * problem->order);
    assert_int_equal(isa_resolve(&isa, &rig->status), FEP3M_OK);
    rig->elements = (size_t)problem->count[0] * problem->count[1] * problem->count[2];
    rig->numbers = rig->elements * rig->modes.count;
    rig->moments = ARENA_NEW(&rig->arena, double, rig->numbers);
    rig->result = ARENA_NEW(&rig->arena, double, rig->numbers);
    rig->own = ARENA_NEW(&rig->arena, double, rig->numbers);
    rig->spec = (PoissonSpec){.mesh = &rig->mesh,
                              .basis = &rig->basis,
                              .modes = &rig->modes,
                              .isa = isa,
                              .tilted = problem->edge[0][1] != 0 || problem->edge[0][2] != 0,
                              .tolerance = problem->tolerance,
                              .arena = &rig->arena,
                              .clock = &rig->clock};
    assert_int_equal(solver->create(&rig->spec, &rig->self), FEP3M_OK);
    const fep3m_code code = rig_shape(rig, problem);
    skip_if_hypre_is_missing(rig->status.message);
    assert_int_equal(code, FEP3M_OK);
    assert_true(solver->reserve(rig->self, (PoissonNeeds){.several = true, .forms = 1}));
}

static inline void rig_open(Rig *rig, const Problem *problem, const PoissonSolver *solver) {
    rig_open_on(rig, problem, solver, MPI_COMM_WORLD, FEP3M_ISA_AUTO);
}

static inline void rig_close(Rig *rig) {
    rig->solver->destroy(rig->self);
    arena_release(&rig->arena);
}

/* Where this rank's number `i` is among those of the whole mesh. */
static inline size_t rig_place(const Rig *rig, size_t i) {
    size_t place = 0, stride = 1;
    for (const MeshAxis *axis = rig->mesh.axis; axis < rig->mesh.axis + 3; axis++) {
        place += stride * (axis->first + i % axis->owned);
        stride *= axis->count;
        i /= axis->owned;
    }
    return place + stride * i;
}

static inline const double *rig_own_moments(Rig *rig) {
    for (size_t i = 0; i < mesh_owned(&rig->mesh) * rig->modes.count; i++)
        rig->own[i] = rig->moments[rig_place(rig, i)];
    return rig->own;
}

static inline Grid rig_own_grid(const Rig *rig) {
    Grid own = grid_layout_owned(&rig->mesh, 0);
    own.value = rig->own;
    return own;
}

static inline fep3m_code rig_load(Rig *rig) {
    const Layers layers = rig->solver->moments(rig->self, false);
    const Grid load = layers_as_grid(&layers, &rig->mesh), own = rig_own_grid(rig);
    rig_own_moments(rig);
    grid_copy(&load, &own, rig->modes.count);
    return rig->solver->load(rig->self);
}

static inline void rig_respond(Rig *rig, Response response) {
    Solution solution;
    assert_int_equal(
        rig->solver->respond(rig->self, (PoissonQuery){response, .forms = 1}, &solution), FEP3M_OK);
    const Grid result = layers_as_grid(&solution.polynomials, &rig->mesh), own = rig_own_grid(rig);
    grid_copy(&own, &result, rig->modes.count);
    memset(rig->result, 0, rig->numbers * sizeof(double));
    for (size_t i = 0; i < mesh_owned(&rig->mesh) * rig->modes.count; i++)
        rig->result[rig_place(rig, i)] = rig->own[i];
    MPI_Allreduce(MPI_IN_PLACE, rig->result, (int)rig->numbers, MPI_DOUBLE, MPI_SUM,
                  rig->mesh.comm);
}

/* The Legendre polynomials at a point given in elements, and their derivatives. */
typedef struct {
    size_t element;
    double value[3][2][MAX_NODES];
} Point;

static inline Point rig_point(const Rig *rig, const double s[3]) {
    Point point = {0};
    for (int d = 2; d >= 0; d--) {
        point.element = point.element * rig->problem.count[d] + (size_t)s[d];
        gsl_sf_legendre_Pl_deriv_array(rig->basis.order, 2 * (s[d] - floor(s[d])) - 1,
                                       point.value[d][0], point.value[d][1]);
        for (int a = 0; a <= rig->basis.order; a++)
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

static inline void rig_add_charge(Rig *rig, const double s[3], double charge) {
    const Point point = rig_point(rig, s);
    for (int mode = 0; mode < rig->modes.count; mode++)
        rig->moments[mode * rig->elements + point.element] +=
            charge * point_mode(&point, rig->basis.order, mode, 0);
}

static inline double rig_value(const Rig *rig, const double *modes, const double s[3],
                               int derivatives) {
    const Point point = rig_point(rig, s);
    double sum = 0;
    for (int mode = 0; mode < rig->modes.count; mode++)
        sum += modes[mode * rig->elements + point.element] *
               point_mode(&point, rig->basis.order, mode, derivatives);
    return sum;
}

static inline void rig_random_place(const Rig *rig, unsigned short seed[3], double s[3]) {
    for (int d = 0; d < 3; d++)
        s[d] = erand48(seed) * rig->problem.count[d];
}

/* As many charges as elements, at random places, and more often positive than not. */
static inline void rig_scatter(Rig *rig, double charge) {
    unsigned short seed[3] = {1, 2, 3};
    memset(rig->moments, 0, rig->numbers * sizeof(double));
    for (size_t i = 0; i < rig->elements; i++) {
        double s[3];
        rig_random_place(rig, seed, s);
        rig_add_charge(rig, s, erand48(seed) < 0.6 ? charge : -charge);
    }
}

/* The RMS of 4 pi times the difference from `expected` of the result, and of its gradient. */
typedef struct {
    double potential, field;
} Miss;

static inline Miss rig_miss(const Rig *rig, const double *expected) {
    enum { PLACES = 200 };
    unsigned short seed[3] = {4, 5, 6};
    Miss squares = {0};
    for (int i = 0; i < PLACES; i++) {
        double s[3], error[4];
        rig_random_place(rig, seed, s);
        for (int k = 0; k < 4; k++)
            error[k] = rig_value(rig, rig->result, s, 1 << k) - rig_value(rig, expected, s, 1 << k);
        squares.potential += error[3] * error[3];
        for (int a = 0; a < 3; a++) {
            double slope = 0;
            for (int k = 0; k < 3; k++)
                slope += rig->shape.inverse[k][a] * error[k];
            squares.field += slope * slope;
        }
    }
    return (Miss){4 * M_PI * sqrt(squares.potential / PLACES),
                  4 * M_PI * sqrt(squares.field / PLACES)};
}

static inline void rig_expect(const Rig *rig, const char *what, double error, double limit) {
    const Problem *p = &rig->problem;
    if (!(fabs(error) <= limit))
        fail_msg("%s, order %d, %d x %d x %d, %s: %s is %.3g, over %.3g",
                 rig->solver == &poisson_amg ? "amg" : "multigrid", p->order, p->count[0],
                 p->count[1], p->count[2], p->ends, what, error, limit);
}

#endif
