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

#include "shared/arena.h"
#include "shared/mesh.h"
#include "shared/modes.h"
#include "shared/response.h"
#include "shared/shape.h"

/* What the pointers refer to outlives the solver. */
typedef struct {
    const Mesh *mesh;
    const Basis *basis;
    const Modes *modes;
    fep3m_isa isa;
    bool tilted;   /* whether `shape` may be given tilted elements */
    bool stepwise; /* whether solve/direct/direct.h is used in place of `load` and `respond` */
    /* The RMS field error that the solve may add, in units where elements have unit volume and each
     * holds one unit charge of random sign and position. A field is 4 pi times the gradient of a
     * result. */
    double tolerance;
    const bool *smooth; /* as in shared/response.h */
    int range;          /* in elements, over which the times before `start_time` spread a charge */
    Arena *arena;       /* for all storage; failures go to its status */
} PoissonSpec;

/* All but `bytes` are collective over the mesh's communicator, idle ranks included, and fail on all
 * ranks alike. */
typedef struct {
    /* Whether the solver can leave out the heat kernel's times before `start_time`. */
    bool can_start_late;
    /* About how much memory `create` and `shape` will take on this rank. */
    double (*bytes)(const PoissonSpec *spec);
    /* Sets `*self` to something that `destroy` accepts, or to null, even when it fails. */
    fep3m_code (*create)(const PoissonSpec *spec, void **self);
    /* Sets the shape of the elements. It is called before the first load and whenever that
     * changes, which under a barostat is on every step. */
    fep3m_code (*shape)(void *self, const Shape *shape, double start_time);
    /* Takes the moments that the following calls of `respond` answer to. */
    fep3m_code (*load)(void *self, const double *moments);
    fep3m_code (*respond)(void *self, Response response, double *result);
    /* How many iterations the last `load` took. */
    int (*iterations)(const void *self);
    /* Releases what the arena does not hold. */
    void (*destroy)(void *self);
} PoissonSolver;

/* poisson_tilted is the direct solver for tilted elements. */
extern const PoissonSolver poisson_direct, poisson_tilted, poisson_multigrid, poisson_amg;

#endif
