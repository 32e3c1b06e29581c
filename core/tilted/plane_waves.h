/* Takes a mesh from elements to the plane waves of tilted/ring.h, and back. In those, any kernel
 * that is even in the separation is one real symmetric matrix between the modes for each wave. */
#ifndef FEP3M_TILTED_PLANE_WAVES_H
#define FEP3M_TILTED_PLANE_WAVES_H

#include "shared/isa.h"
#include "tilted/ring.h"
#include "transform/transform.h"

typedef struct {
    Ring ring[3];
    Transform transform;
} PlaneWaves;

typedef struct {
    const Mesh *mesh;
    int range;               /* as in PoissonSpec */
    TransformSpec transform; /* without its stages */
} PlaneWaveSpec;

/* With two sets of layers in double precision. */
double plane_waves_bytes(const PlaneWaveSpec *spec);

/* Fails on this rank alone. The layers are those of `transform`, which the caller reserves and
 * destroys. */
void plane_waves_init(PlaneWaves *waves, const PlaneWaveSpec *spec);

/* Collective. */
void plane_waves_forward(const PlaneWaves *waves, const Layers *layers);
void plane_waves_back(const PlaneWaves *waves, const Layers *layers);

/* What turns a sum of load times result over the waves into one over the elements. */
double plane_waves_weight(const PlaneWaves *waves);

/* Takes one mode's layer from products cas(a) cas(b) cas(c) to plane waves cas(a + b + c), or back.
 */
typedef void MixKernel(const Ring ring[3], const uint8_t degrees[3], const Layers *layer);
REAL_DECLARE(MixKernel, mix_waves);

#endif
