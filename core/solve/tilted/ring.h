/* One axis of the mesh as part of a ring, and the plane waves on that ring (docs/tilted-cells.md,
 * "Solve").
 *
 * Waves come in pairs, which no rank splits: wave 2 h + s stands for cas((-1)^s q x), where
 * cas = cos + sin, x counts elements from the centre of the first, and q is the phase theta of
 * harmonic h or any of its aliases, theta + 2 pi n. */
#ifndef FEP3M_TILTED_RING_H
#define FEP3M_TILTED_RING_H

#include "shared/basis.h"
#include "shared/mesh.h"

typedef struct {
    int period; /* in elements */
    bool open;
    double shift; /* harmonic h has theta = 2 pi (h + shift) / period */
    int harmonics;
    int first, owned; /* this rank's part of the waves */
    /* For the owned waves, and n from -aliases to aliases: */
    int aliases;
    double *phase;     /* (-1)^s q: [n][wave] */
    double *amplitude; /* the moments of cas(q x) in the first element: [n][degree][wave] */
} Ring;

/* Assigns no waves to this rank, and gives no storage. */
Ring ring_layout(const MeshAxis *axis, int reach);

/* theta, of either wave of a pair. */
double ring_phase(const Ring *ring, int wave);

/* What transform/transform.h needs. Going forward takes in the images in walls, and going back
 * the weights of the waves. */
double ring_pattern(const Ring *ring, const MeshAxis *axis, bool forward, int parity, int element,
                    int wave);

/* Adds aliases until they cover every q up to `highest`. */
bool ring_cover(Ring *ring, const Basis *basis, double highest, Arena *arena);

#endif
