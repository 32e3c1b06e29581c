/* The look-up tables T: the mesh's own Green's function between near elements, on the infinite
 * mesh (docs/method.md, "Tables"). Rectangular and tilted elements each have a back end. */
#ifndef FEP3M_TABLES_H
#define FEP3M_TABLES_H

#include "shared/grid.h"
#include "shared/modes.h"
#include "shared/response.h"
#include "shared/shape.h"
#include "tables/heat_kernel.h"

/* What the pointers refer to outlives the tables. */
typedef struct {
    const Mesh *mesh;
    const HeatKernel *heat;
    const Modes *modes;
    fep3m_isa isa;
    bool start_late;    /* whether the solver can leave out early times */
    bool in_waves;      /* whether a direct solver applies them, in place of `subtract` */
    double tolerance;   /* as in PoissonSpec */
    const bool *smooth; /* as in shared/response.h */
    Arena *arena;
} TableSpec;

/* `create` and `shape` are collective, idle ranks included, and fail on all ranks alike. */
typedef struct {
    /* About how much memory the tables will take on this rank. */
    double (*bytes)(const TableSpec *spec);
    fep3m_code (*create)(const TableSpec *spec, void **self);
    /* Optional. Releases what the arena does not hold. */
    void (*destroy)(void *self);
    /* Called first and whenever the shape changes. Tells the time at which any tables start, which
     * the solver must be given. That and all else that is fitted to the shape stays as it is for
     * the first one, so that the tables are a smooth function of later ones. */
    fep3m_code (*shape)(void *self, const Shape *shape, double *start_time);
    /* result -= T moments, or its transpose. `moments` has a halo of the reach. */
    void (*subtract)(void *self, Response response, bool transposed, const Grid *moments,
                     const Grid *result);
    /* Separable tables alone have the last three. How many terms there are. */
    int (*terms)(const void *self);
    /* The terms themselves, valid until the next call. */
    const SeparableTerm *(*factors)(void *self, Response response);
    /* With those: the potential's terms, with their stencils along all three axes strained. They
     * leave the potential's own terms valid. */
    const SeparableTerm *(*strained_factors)(void *self);
} TableKind;

extern const TableKind tables_separable, tables_tilted;

/* Where the mesh alone gives a split kernel there are none, and `kind` is null. */
typedef struct {
    const TableKind *kind;
    void *state;
} Tables;

#endif
