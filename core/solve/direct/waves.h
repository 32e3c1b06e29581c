/* The eigenfunctions of one axis of the mesh, as real Bloch waves (docs/method.md, "Direct solve").
 *
 * A wave is a pattern over the elements; within each wave there are `order` bands. */
#ifndef FEP3M_WAVES_H
#define FEP3M_WAVES_H

#include "shared/arena.h"
#include "shared/bloch.h"
#include "shared/mesh.h"

typedef struct {
    int period;       /* in elements, of the ring of which the axis is a part */
    int count;        /* of waves */
    int first, owned; /* this rank's part of them */
    /* For the owned waves, on unit elements: */
    double *theta, *weight;
    double *lambda;    /* [band][wave] */
    double *amplitude; /* [band][degree][wave] */
    /* The same for the present edge; `gain` is weight exp(-start_time lambda) / edge. */
    double *scaled_lambda, *gain;
} Waves;

/* The number of waves, and the period, that an axis needs. */
int waves_count(const MeshAxis *axis, int padding, int *period);

/* An open axis is made part of a ring with `padding` empty elements beyond twice its length. Beside
 * a wall that number must be even; without one it may be negative. */
bool waves_init(Waves *waves, const MeshAxis *axis, const Basis *basis, int padding,
                Portion own_waves, Arena *arena);

double waves_phase(const Waves *waves, const MeshAxis *axis, int wave);

/* The pattern of a wave over the elements, for the modes of even or of odd degree. */
double waves_pattern(const Waves *waves, const MeshAxis *axis, int parity, int element, int wave);

void waves_scale(Waves *waves, int order, double edge, double start_time);

#endif
