/* An iterative solver's state, and how it is built for a mesh and follows the elements' shape. */
#ifndef FEP3M_HIERARCHY_H
#define FEP3M_HIERARCHY_H

#include "solve/iterative/krylov.h"
#include "solve/iterative/loads.h"
#include "solve/iterative/open.h"

typedef struct Iterative {
    PoissonSpec spec;
    bool matrix_free;
    /* The padding, and so the size of everything, depends on the shape. Hence the workspace has an
     * arena of its own, whose bytes are also counted in the caller's. */
    Workspace workspace;
    size_t counted_bytes;
    bool built;
    Metric built_for;
    Shape shape;
    OpenEnds open;
    Cycle cycle;
    Krylov krylov;
    Loads loads;
    double *potential; /* G times the load, without the open ends' constant */
    double *second;    /* the solution that a strain response needs besides */
    Grid elements;     /* the moments, and then each result */
    LoadSize size;
    int iterations;
    /* Shear across a wall turns even images into odd ones and back. For it, a tilted mesh has a
     * twin whose Dirichlet and Neumann walls are exchanged, and whose vectors have the same layout.
     */
    struct Iterative *twin;
    Mesh twin_mesh;
} Iterative;

/* The axis that is not periodic, if the mesh may be tilted and has just one; else -1. */
int hierarchy_sheared_axis(const PoissonSpec *spec);

/* The members of PoissonSolver. Without `matrix_free`, BoomerAMG takes the finest level. */
double hierarchy_bytes(const PoissonSpec *spec, bool matrix_free);
fep3m_code hierarchy_create(const PoissonSpec *spec, bool matrix_free, void **self);
fep3m_code hierarchy_shape(void *self, const Shape *shape, double start_time);
void hierarchy_destroy(void *self);

#endif
