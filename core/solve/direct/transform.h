/* Takes every mode's layer from elements to waves, or back, by one dense product per axis. It works
 * in place, and holds the layers. */
#ifndef FEP3M_TRANSFORM_H
#define FEP3M_TRANSFORM_H

#include "shared/layers.h"
#include "shared/modes.h"

typedef struct {
    int count;        /* of an axis's waves */
    int first, owned; /* this rank's share of them */
} WaveShare;

static inline WaveShare wave_share(const MeshAxis *axis, int count) {
    const int first = share_start(count, axis->parts, axis->part);
    return (WaveShare){count, first, share_start(count, axis->parts, axis->part + 1) - first};
}

/* What joins an element and a wave of one axis, for modes whose degree has this parity. */
typedef double PatternFunction(const void *context, int axis, bool forward, int parity, int element,
                               int wave);

typedef struct {
    const Mesh *mesh;
    const Modes *modes;
    fep3m_isa isa;
    WaveShare waves[3];
    bool single_too; /* whether layers may be in single precision */
    Arena *arena;
} TransformSpec;

typedef struct {
    TransformSpec spec;
    MPI_Comm line[3]; /* the ranks that share an axis; null where there is only this one */
    /* [single][axis][forward][parity]: [index along the whole axis][index made here, padded] */
    void *pattern[2][3][2][2];
    char *storage, *scratch, *gathered;
    int *counts, *displacements;
} Transform;

/* What a transform will take with one set of layers in double precision, or two if `spare`. */
double transform_bytes(const TransformSpec *spec, bool spare);

/* Collective, idle ranks included; memory can fail on this rank alone. */
void transform_init(Transform *transform, const TransformSpec *spec, PatternFunction *pattern,
                    const void *context);
void transform_destroy(Transform *transform);

/* Makes room for one set of layers, or two, and may lose their values. Fails on this rank alone. */
bool transform_reserve(Transform *transform, bool single, bool spare);

/* The two precisions share their storage. Rows have room for whole vectors. */
Layers transform_layers(const Transform *transform, bool single, bool spare);

/* Collective among the ranks that are not idle. */
void transform_forward(const Transform *transform, const Layers *layers);
void transform_back(const Transform *transform, const Layers *layers);

/* The same from, or to, the dense arrays of solve/poisson.h, in double precision. */
void transform_from_dense(const Transform *transform, const double *elements, const Layers *layers);
void transform_to_dense(const Transform *transform, const Layers *layers, double *elements);

/* The entries along an axis that a stage takes, from all ranks, and those that it makes here. */
static inline int transform_taken(const TransformSpec *spec, int axis, bool forward) {
    return forward ? spec->mesh->axis[axis].count : spec->waves[axis].count;
}

static inline int transform_made(const TransformSpec *spec, int axis, bool forward) {
    return forward ? spec->waves[axis].owned : spec->mesh->axis[axis].owned;
}

#endif
