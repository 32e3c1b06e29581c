#include "solve/direct/transform.h"

#include "shared/blas.h"

#include <math.h>

double transform_size(const Mesh *mesh, const Modes *modes, const int owned_waves[3]) {
    double size = modes->count;
    for (int d = 0; d < 3; d++)
        size *= fmax(mesh->axis[d].owned, owned_waves[d]);
    return size;
}

void transform_init(Transform *transform, const Mesh *mesh, const Modes *modes, const Waves *waves,
                    Arena *arena) {
    *transform = (Transform){.mesh = mesh, .modes = modes, .waves = waves};
    const double size =
        transform_size(mesh, modes, (int[]){waves[0].owned, waves[1].owned, waves[2].owned});
    double gathered = 0;
    for (int d = 0; d < 3; d++) {
        const MeshAxis *axis = mesh->axis;
        transform->line[d] = MPI_COMM_NULL;
        if (axis[d].parts == 1)
            continue;
        int part[3] = {axis[0].part, axis[1].part, axis[2].part};
        part[d] = 0;
        const int line = mesh->idle ? MPI_UNDEFINED : mesh_rank_of(mesh, part[0], part[1], part[2]);
        MPI_Comm_split(mesh->comm, line, axis[d].part, &transform->line[d]);
        if (!mesh->idle)
            gathered = fmax(gathered, size / fmax(axis[d].owned, waves[d].owned) * waves[d].count);
    }
    transform->work = ARENA_NEW(arena, double, (size_t)size);
    transform->gathered = ARENA_NEW(arena, double, (size_t)gathered);
    transform->counts = ARENA_NEW(arena, int, mesh->ranks);
    transform->displacements = ARENA_NEW(arena, int, mesh->ranks);
}

void transform_destroy(Transform *transform) {
    for (int d = 0; d < 3 && transform->mesh; d++)
        if (transform->line[d] != MPI_COMM_NULL)
            MPI_Comm_free(&transform->line[d]);
}

/* One axis of a transform. The axis is the slowest of each mode's grid before, and the fastest
 * after, so three stages bring the axes round to their first order. */
typedef struct {
    int axis;
    bool forward;
    int rest; /* entries of a grid for each index along the axis */
} Stage;

/* The parts of the whole line, one after the other, each as [mode][its share][rest]. */
static const double *gather_line(const Transform *transform, Stage stage, int length,
                                 const double *own) {
    const MeshAxis *axis = &transform->mesh->axis[stage.axis];
    if (axis->parts == 1)
        return own;
    for (int part = 0; part < axis->parts; part++) {
        const int first = share_start(length, axis->parts, part);
        transform->displacements[part] = transform->modes->count * first;
        transform->counts[part] =
            transform->modes->count * (share_start(length, axis->parts, part + 1) - first);
    }
    MPI_Datatype slice;
    MPI_Type_contiguous(stage.rest, MPI_DOUBLE, &slice);
    MPI_Type_commit(&slice);
    MPI_Allgatherv(own, transform->counts[axis->part], slice, transform->gathered,
                   transform->counts, transform->displacements, slice, transform->line[stage.axis]);
    MPI_Type_free(&slice);
    return transform->gathered;
}

static void transform_mode(const Transform *transform, Stage stage, const double *line, int mode,
                           double *to) {
    const int parity = transform->modes->degrees[mode][stage.axis] % 2;
    const MeshAxis *axis = &transform->mesh->axis[stage.axis];
    const Waves *waves = &transform->waves[stage.axis];
    const int length = stage.forward ? axis->count : waves->count;
    const int made = stage.forward ? waves->owned : axis->owned;
    for (int part = 0; part < axis->parts; part++) {
        const int first = share_start(length, axis->parts, part);
        const int share = share_start(length, axis->parts, part + 1) - first;
        const size_t slices = (size_t)transform->modes->count * first + (size_t)mode * share;
        const size_t corner = stage.forward ? (size_t)first * waves->count + waves->first
                                            : (size_t)axis->first * waves->count + first;
        blas_multiply(stage.rest, made, share,
                      (Matrix){line + slices * stage.rest, stage.rest, true},
                      (Matrix){waves->pattern[parity] + corner, waves->count, !stage.forward},
                      part > 0, to + (size_t)mode * stage.rest * made, made);
    }
}

static void transform_axis(const Transform *transform, int axis, bool forward, const double *from,
                           double *to) {
    const Modes *modes = transform->modes;
    Stage stage = {axis, forward, 1};
    for (int d = 0; d < 3; d++) /* the axes are taken from z down to x */
        if (d != axis)
            stage.rest *=
                (d > axis) == forward ? transform->waves[d].owned : transform->mesh->axis[d].owned;
    const int length = forward ? transform->mesh->axis[axis].count : transform->waves[axis].count;
    const double *line = gather_line(transform, stage, length, from);
    for (int mode = 0; mode < modes->count; mode++)
        transform_mode(transform, stage, line, mode, to);
}

void transform_forward(const Transform *transform, const double *elements, double *waves) {
    transform_axis(transform, 2, true, elements, waves);
    transform_axis(transform, 1, true, waves, transform->work);
    transform_axis(transform, 0, true, transform->work, waves);
}

void transform_back(const Transform *transform, double *waves, double *elements) {
    transform_axis(transform, 2, false, waves, transform->work);
    transform_axis(transform, 1, false, transform->work, waves);
    transform_axis(transform, 0, false, waves, elements);
}
