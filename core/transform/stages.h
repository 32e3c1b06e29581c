/* How the ranks share the array [mode][z][y][x] on its way from elements to waves (docs/method.md,
 * "Ranks"). An axis is transformed in a stage that has it whole. The first stage is the mesh's own
 * blocks, and the last has all modes of each wave on one rank. */
#ifndef FEP3M_TRANSFORM_STAGES_H
#define FEP3M_TRANSFORM_STAGES_H

#include "shared/mesh.h"

enum { MODE_AXIS = 3, MAX_STAGES = 5 };

/* A rank's part along axis d is (rank / stride[d]) % parts[d]. */
typedef struct {
    int parts[4], stride[4];
    int done; /* the axes below this are in waves when the stage has run forward */
} Stage;

typedef struct {
    const Mesh *mesh;
    int modes, waves[3];
    int granule; /* of the waves: so many stay together */
    int count;
    Stage stage[MAX_STAGES];
} Stages;

/* Along x, y, z and the modes. One with no entries has all counts zero. */
typedef struct {
    int first[4], count[4];
} Box;

Stages stages_plan(const Mesh *mesh, int modes, const int waves[3], int granule);

/* What a rank holds in a stage while the axes below `done` are in waves. */
Box stages_box(const Stages *stages, int stage, int done, int rank);

/* This rank's, before and after the stage has run forward. */
static inline Box stages_own_box(const Stages *stages, int stage, bool after) {
    const int done = after ? stages->stage[stage].done : stage ? stages->stage[stage - 1].done : 0;
    return stages_box(stages, stage, done, stages->mesh->rank);
}

static inline Box stages_own_waves(const Stages *stages) {
    return stages_own_box(stages, stages->count - 1, true);
}

static inline size_t box_size(Box box) {
    return (size_t)box.count[0] * box.count[1] * box.count[2] * box.count[3];
}

#endif
