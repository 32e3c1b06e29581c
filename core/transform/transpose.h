/* Moves the array from one stage's division among the ranks to the next one's, or back. */
#ifndef FEP3M_TRANSFORM_TRANSPOSE_H
#define FEP3M_TRANSFORM_TRANSPOSE_H

#include "shared/backlog.h"
#include "shared/layers.h"
#include "transform/stages.h"

/* What this rank has in common with one other. */
typedef struct {
    int rank;
    Box box;       /* counted from the corner of this rank's own */
    size_t offset; /* in its buffer */
} Piece;

/* Side 0 is the earlier stage, and side 1 the later. */
typedef struct {
    Piece *pieces[2];
    int count[2];
    size_t size[2];
} Transpose;

/* For the one after `stage`. Fails on this rank alone. */
bool transpose_init(Transpose *transpose, const Stages *stages, int stage, Arena *arena);

typedef struct {
    const Mesh *mesh;
    const Backlog *backlog;
    char *buffer[2];       /* one for each side */
    MPI_Request *requests; /* for the pieces of both */
} TransposeRoom;

/* Collective among the ranks that have pieces. The two sets of layers may share their storage. */
void transpose_run(const Transpose *transpose, const TransposeRoom *room, const Layers layers[2],
                   bool forward);

#endif
