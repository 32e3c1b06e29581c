/* Takes every mode's layer from elements to waves, or back, one axis at a time: by a dense product,
 * or by FFTW if the axis is long. It works in place, and holds the layers. */
#ifndef FEP3M_TRANSFORM_H
#define FEP3M_TRANSFORM_H

#include "shared/modes.h"
#include "transform/fft.h"
#include "transform/transpose.h"

typedef struct {
    Stages stages;
    const Modes *modes;
    fep3m_isa isa;
    bool single_too; /* whether layers may be in single precision */
    Arena *arena;
    const Backlog *backlog; /* optional */
} TransformSpec;

typedef struct {
    TransformSpec spec;
    /* Of a short axis, [single][axis][forward][parity]: [index taken][index made, padded] */
    void *pattern[2][3][2][2];
    FftAxis fft[3];
    Box box[MAX_STAGES][2];       /* this rank's, before and after each stage has run forward */
    Layers layout[2][MAX_STAGES]; /* [single][stage], without storage */
    ptrdiff_t size[2];            /* [single]: of one set of layers, in any stage */
    Transpose transpose[MAX_STAGES - 1];
    TransposeRoom room;
    char *storage, *scratch;
    size_t scratch_bytes; /* of one layer, of which each thread has two */
} Transform;

/* What a transform will take with one set of layers in double precision, or two if `spare`. */
double transform_bytes(const TransformSpec *spec, bool spare);

/* Fails on this rank alone. */
void transform_init(Transform *transform, const TransformSpec *spec, const Patterns *patterns);
void transform_destroy(Transform *transform);

/* Makes room for one set of layers, or two, and may lose their values. Fails on this rank alone. */
bool transform_reserve(Transform *transform, bool single, bool spare);

/* For this rank's elements, and for its waves. The two precisions share their storage. Rows have
 * room for whole vectors. */
Layers transform_layers(const Transform *transform, bool single, bool spare);

/* Collective. */
void transform_forward(const Transform *transform, const Layers *layers);
void transform_back(const Transform *transform, const Layers *layers);

static inline int transform_length(const TransformSpec *spec, int axis, bool in_waves) {
    return in_waves ? spec->stages.waves[axis] : spec->stages.mesh->axis[axis].count;
}

#endif
