/* One axis of the mesh as part of a ring, and the plane waves on that ring (docs/tilted-cells.md,
 * "Solve").
 *
 * A wave stands for cas(q x), where cas = cos + sin, x counts elements from the centre of the
 * first, and q is the wave's phase theta or any of its aliases, theta + 2 pi n. Waves come in pairs
 * of opposite phases, which no rank splits. The phases 0 and pi are their own opposites, and come
 * last. */
#ifndef FEP3M_TILTED_RING_H
#define FEP3M_TILTED_RING_H

#include "shared/basis.h"
#include "tilted/blocks.h"

typedef struct {
    int period; /* in elements; and the number of waves */
    bool open;
    bool alternates;  /* whether a charge comes round with its sign changed */
    int paired;       /* how many waves have another as their opposite */
    int first, owned; /* this rank's waves */
    /* For the owned waves, and n from -aliases to aliases: */
    int aliases;
    double *phase;     /* q: [n][wave] */
    double *amplitude; /* the moments of cas(q x) in the first element: [n][degree][wave] */
    double *factor;    /* f of tilted/blocks.h: [term][wave] */
} Ring;

/* Gives neither waves nor storage. */
Ring ring_layout(const MeshAxis *axis, int reach);

/* Takes so many waves. Fails on this rank alone. */
bool ring_own(Ring *ring, int first, int owned, Arena *arena);

/* theta, from -pi to pi. */
double ring_phase(const Ring *ring, int wave);

/* Of an owned wave, both counted from this rank's first. */
static inline int ring_opposite(const Ring *ring, int wave) {
    return ring->first + wave < ring->paired ? wave ^ 1 : wave;
}

static inline Terms ring_terms(const Ring *ring, int reach) {
    return terms_of(reach, ring->alternates ? 2 * ring->period : ring->period);
}

/* What transform/transform.h needs. Going forward takes in the images in walls, and going back
 * the weight of the waves. */
double ring_pattern(const Ring *ring, const MeshAxis *axis, bool forward, int parity, int element,
                    int wave);

/* Adds aliases until they cover every q up to `highest`. */
bool ring_cover(Ring *ring, const Basis *basis, double highest, Arena *arena);

#endif
