/* Adds cluster/image_sum.h to a solve: from the moments of the elements to those of the whole mesh,
 * and from its polynomial back to theirs. */
#ifndef FEP3M_RING_CORRECTION_H
#define FEP3M_RING_CORRECTION_H

#include "cluster/image_sum.h"
#include "shared/layers.h"
#include "shared/modes.h"

typedef struct {
    const Mesh *mesh;
    const Modes *modes;
    ImageSum sum;
    /* A polynomial of the mesh in those of the owned elements: [degree][element][mesh's degree] */
    double *expansion[3];
    double *moments, *response; /* tensors */
    double *rows, *over_x, *over_y;
} RingCorrection;

/* Fails on this rank alone. */
bool ring_correction_init(RingCorrection *correction, const Mesh *mesh, const Modes *modes, int gap,
                          double tolerance, Arena *arena);

/* Collective. */
void ring_correction_load(const RingCorrection *correction, const Layers *moments);

/* Adds to the polynomials, and to as many forms as PoissonQuery has. */
void ring_correction_respond(const RingCorrection *correction, Response response, int forms,
                             const Layers *polynomials, double *form);

#endif
