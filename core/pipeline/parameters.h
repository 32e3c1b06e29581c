/* Everything that fixes one discretisation. */
#ifndef FEP3M_PARAMETERS_H
#define FEP3M_PARAMETERS_H

#include "shared/coulomb.h"
#include "shared/frame.h"
#include "tables/heat_kernel.h"

typedef struct {
    Coulomb kernel; /* in the user's unit */
    int order, mesh[3], wide;
    int reach; /* 0 if the mesh alone gives a split kernel */
    /* If split, the mesh gives this kernel and has no tables: the near sum takes it out pair by
     * pair. That is for 1 / r in small tilted boxes, whose tables would cost more than the rest. */
    Coulomb mesh_kernel;
    double overlap;      /* as in Mesh */
    int gap;             /* if not zero, a cluster's rings have only so many empty elements */
    int soft_halvings;   /* of the square of the frame's `soft` */
    double shift[3];     /* of the mesh's first origin from the domain's, in elements */
    double open_edge;    /* as in frame_init; it is raised to the longest edge */
    Histogram histogram; /* of the charges, by which blocks are balanced; all zero if unknown */
    bool tilted;         /* whether solver and tables are those for tilted elements */
    fep3m_solver solver;
    fep3m_isa isa;
    int threads;        /* 0 means 1 */
    bool single;        /* whether fields may be made in single precision */
    double charge_unit; /* a power of two near the typical charge, for the range of floats; or 0 */
    bool start_late;    /* whether solve and tables may both leave out the earliest times */
    double tolerance;   /* for the time rule and for iterative solves, as in PoissonSpec */
    const HeatKernel *table; /* read from a file, or null to compute it */
} Parameters;

/* What the mesh gives before any tables. */
static inline Coulomb kernel_of_mesh(const Parameters *parameters) {
    return parameters->reach ? parameters->mesh_kernel : parameters->kernel;
}

static inline bool has_tables(const Parameters *parameters) {
    return !coulomb_is_split(kernel_of_mesh(parameters));
}

/* Whether the tables are applied within the direct solver's waves, and not on grids with a halo. */
static inline bool in_waves(const Parameters *parameters) {
    return parameters->solver == FEP3M_SOLVER_DIRECT && !parameters->wide;
}

/* Whether every pair is a near pair, as in a small cluster. G - T then vanishes, and is skipped. */
static inline bool all_near(const Parameters *parameters, const Domain *domain) {
    for (int d = 0; d < 3; d++)
        if (domain->end[d][0] != END_OPEN || domain->end[d][1] != END_OPEN ||
            parameters->mesh[d] > parameters->reach + 1)
            return false;
    return parameters->reach > 0 && !domain_has_images(domain);
}

/* The direct solver's open axes need elements that are wide beside the split kernel's core. */
#define LEAST_OPEN_GH 0.6

static inline double open_edge_of(const Parameters *parameters, const Domain *domain) {
    return fmax(fmax(parameters->open_edge, frame_longest_edge(domain, parameters->mesh)),
                parameters->reach == 0 ? LEAST_OPEN_GH / parameters->kernel.g : 0);
}

static inline Frame frame_with_edge(const Parameters *parameters, const Domain *domain,
                                    double open_edge) {
    Frame frame;
    frame_init(&frame, domain, parameters->mesh, open_edge);
    frame.soft *= exp2(-0.5 * parameters->soft_halvings);
    return frame;
}

static inline Frame frame_of(const Parameters *parameters, const Domain *domain) {
    return frame_with_edge(parameters, domain, open_edge_of(parameters, domain));
}

/* Whether the box's own images are no nearer to the mesh than those of the rings. */
static inline bool leaves_gap(const Parameters *parameters, const Frame *frame) {
    bool leaves = true;
    for (int d = 0; d < 3 && frame->image_period[0] > 0; d++)
        leaves &= frame->image_period[d] >= parameters->mesh[d] + parameters->gap;
    return leaves;
}

#endif
