/* Takes every mode's grid from elements to waves, or back, by one dense product per axis. */
#ifndef FEP3M_TRANSFORM_H
#define FEP3M_TRANSFORM_H

#include "shared/modes.h"
#include "solve/direct/waves.h"

typedef struct {
    const Mesh *mesh;
    const Modes *modes;
    const Waves *waves; /* of the three axes */
    MPI_Comm line[3];   /* the ranks that share an axis; null where there is only this one */
    double *work, *gathered;
    int *counts, *displacements;
} Transform;

/* The doubles that each array of a transform must hold, given a rank's share of the waves. */
double transform_size(const Mesh *mesh, const Modes *modes, const int owned_waves[3]);

/* Collective, idle ranks included; memory can fail on this rank alone. */
void transform_init(Transform *transform, const Mesh *mesh, const Modes *modes, const Waves *waves,
                    Arena *arena);
void transform_destroy(Transform *transform);

/* Collective among the ranks that are not idle. Both sides are [mode][z][y][x]. `waves` must have
 * room for transform_size, and going back uses it up. */
void transform_forward(const Transform *transform, const double *elements, double *waves);
void transform_back(const Transform *transform, double *waves, double *elements);

#endif
