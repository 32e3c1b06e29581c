/* The finite element Poisson solve (docs/method.md, "Solve"), behind one table of functions.
 *
 * Loads and results cover a rank's own elements, as shared/modes.h lays them out. The load of node
 * (i, j, k) of an element is the sum over modes of moment(a, b, c) legendre[a][i] legendre[b][j]
 * legendre[c][k], and a result is mapped from nodes to modes by the transpose.
 *
 * Without a Dirichlet wall or an open end, a net charge is offset by a uniform background and the
 * potential has zero mean. Walls act as mirrors. Open ends stand for infinite space: the potential
 * of a unit charge vanishes far away, except that, averaged over the closed axes, it is
 * -|z| / (2 area) with one open axis, and -ln(rho / rho0) / (2 pi length) with two, where
 * rho0 = 2 exp(-gamma) length. Areas and lengths are those of one period, which is twice the box
 * between two Neumann walls. Strain responses are the derivatives of the same conventions. */
#ifndef FEP3M_POISSON_H
#define FEP3M_POISSON_H

#include "shared/clock.h"
#include "tables/tables.h"
#include "transform/transform.h"

/* What the pointers refer to outlives the solver. */
typedef struct {
    const Mesh *mesh;
    const Basis *basis;
    const Modes *modes;
    fep3m_isa isa;
    bool tilted;   /* whether `shape` may be given tilted elements */
    bool single;   /* whether a direct solver may be asked for single precision */
    Tables tables; /* that a direct solver subtracts within its waves, if any */
    /* The RMS field error that the solve may add, in units where elements have unit volume and each
     * holds one unit charge of random sign and position. A field is 4 pi times the gradient of a
     * result. */
    double tolerance;
    const bool *smooth; /* as in shared/response.h */
    int range;          /* in elements, over which the times before `start_time` spread a charge */
    /* For poisson_direct with six open ends: as in Parameters, and where Frame's is kept. */
    int gap;
    const double *image_period;
    Arena *arena; /* for all storage; failures go to its status */
    Clock *clock;
    const Backlog *backlog; /* optional: what to do while waiting for other ranks */
} PoissonSpec;

/* What one load will be asked for. */
typedef struct {
    bool single;
    bool several; /* whether there will be more than one response */
    int forms;    /* the most, as in PoissonQuery */
} PoissonNeeds;

typedef struct {
    Response response;
    bool is_last; /* whether the load may be used up */
    /* 1; or with the potential, and for a direct solver, FORMS or on tilted elements TENSOR_FORMS.
     */
    int forms;
} PoissonQuery;

typedef struct {
    Layers polynomials; /* valid until the next call */
    /* From a direct solver: this rank's part of the response's form, and then of those of the
     * strain responses. */
    double form[TENSOR_FORMS];
} Solution;

/* Those that return a code are collective over the mesh's communicator, idle ranks included, and
 * fail on all ranks alike. */
typedef struct {
    /* A direct solver can leave out the heat kernel's times before `start_time`, apply the tables,
     * and work in single precision. */
    bool is_direct;
    /* About how much memory the solver will take on this rank. */
    double (*bytes)(const PoissonSpec *spec);
    /* Sets `*self` to something that `destroy` accepts, or to null, even when it fails. */
    fep3m_code (*create)(const PoissonSpec *spec, void **self);
    /* Sets the shape of the elements. It is called before the first load and whenever that
     * changes, which under a barostat is on every step. */
    fep3m_code (*shape)(void *self, const Shape *shape, double start_time);
    /* Comes before `moments`. Fails on this rank alone. */
    bool (*reserve)(void *self, PoissonNeeds needs);
    /* Where the caller writes the moments that `load` takes, and `respond` then answers to. */
    Layers (*moments)(void *self, bool single);
    fep3m_code (*load)(void *self);
    fep3m_code (*respond)(void *self, PoissonQuery query, Solution *solution);
    /* Optional. How many iterations the last `load` took. */
    int (*iterations)(const void *self);
    /* Releases what the arena does not hold. */
    void (*destroy)(void *self);
} PoissonSolver;

/* For a direct solver, which adds the stages. */
static inline TransformSpec poisson_transform_spec(const PoissonSpec *spec) {
    return (TransformSpec){.modes = spec->modes,
                           .isa = spec->isa,
                           .single_too = spec->single,
                           .arena = spec->arena,
                           .backlog = spec->backlog};
}

/* poisson_tilted is the direct solver for tilted elements. */
extern const PoissonSolver poisson_direct, poisson_tilted, poisson_multigrid, poisson_amg;

#endif
