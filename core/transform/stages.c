#include "transform/stages.h"

#include <math.h>
#include <string.h>

/* Kernels run along x in vectors, so waves along x are shared out in these. */
enum { X_GRANULE = 8 };

static int granule_of(const Stages *stages, int d) {
    return d == 0 ? X_GRANULE : stages->granule;
}

static int granules_of(const Stages *stages, int d) {
    return (stages->waves[d] + granule_of(stages, d) - 1) / granule_of(stages, d);
}

Box stages_box(const Stages *stages, int stage, int done, int rank) {
    const Stage *layout = &stages->stage[stage];
    const int *parts = layout->parts;
    Box box = {0};
    for (int d = 0; d < 4 && rank < parts[0] * parts[1] * parts[2] * parts[3]; d++) {
        const int part = rank / layout->stride[d] % parts[d];
        int ends[2];
        for (int side = 0; side < 2; side++) {
            if (d == MODE_AXIS)
                ends[side] = partition_start(stages->modes, parts[d], part + side);
            else if (d < done)
                ends[side] =
                    (int)fmin(stages->waves[d],
                              granule_of(stages, d) *
                                  partition_start(granules_of(stages, d), parts[d], part + side));
            else /* whole, or divided as the mesh is */
                ends[side] = mesh_block_start(&stages->mesh->axis[d],
                                              parts[d] > 1 ? part + side
                                                           : side * stages->mesh->axis[d].parts);
        }
        box.first[d] = ends[0];
        box.count[d] = ends[1] - ends[0];
    }
    return box_size(box) > 0 ? box : (Box){0};
}

static bool same_layout(const Stage *a, const Stage *b) {
    for (int d = 0; d < 4; d++)
        if (a->parts[d] != b->parts[d] || (a->parts[d] > 1 && a->stride[d] != b->stride[d]))
            return false;
    return true;
}

/* A stage takes the next axes for as long as it has them whole. One that would do nothing is left
 * out, unless it is the first or the last. */
static void add_stage(Stages *stages, Stage stage, bool is_last) {
    const Stage *before = stages->count ? &stages->stage[stages->count - 1] : NULL;
    const int done = before ? before->done : 0;
    for (stage.done = done; stage.done < 3 && stage.parts[stage.done] == 1;)
        stage.done++;
    if (!before || stage.done > done || (is_last && !same_layout(before, &stage)))
        stages->stage[stages->count++] = stage;
}

static double largest_part(const Stages *stages, const int parts[3]) {
    double size = 1;
    for (int d = 0; d < 3; d++)
        size *= ceil((double)granules_of(stages, d) / parts[d]);
    return size;
}

/* The usual division keeps y as the stage before has it, which spares messages. Another must be
 * clearly better. */
static Stage divide_waves(const Stages *stages, int ranks, int usual_y) {
    int best[3] = {1, usual_y, ranks / usual_y};
    double least = 0.8 * largest_part(stages, best);
    for (int x = 1; x <= granules_of(stages, 0) && x <= ranks; x++)
        for (int y = 1; y <= granules_of(stages, 1) && x * y <= ranks; y++) {
            const int parts[3] = {x, y, ranks / (x * y)};
            if (largest_part(stages, parts) < least) {
                least = largest_part(stages, parts);
                memcpy(best, parts, sizeof best);
            }
        }
    return (Stage){{best[0], best[1], best[2], 1}, .stride = {best[1] * best[2], 1, best[1], 1}};
}

Stages stages_plan(const Mesh *mesh, int modes, const int waves[3], int granule) {
    Stages stages = {mesh, modes, {waves[0], waves[1], waves[2]}, .granule = granule};
    const int x = mesh->axis[0].parts, y = mesh->axis[1].parts, z = mesh->axis[2].parts;
    add_stage(&stages, (Stage){{x, y, z, 1}, .stride = {y * z, z, 1, 1}}, false);
    if (2 * x * y <= modes) { /* a plane of ranks shares the modes, and takes x and y at once */
        add_stage(&stages, (Stage){{1, 1, z, x * y}, .stride = {1, 1, 1, z}}, false);
        add_stage(&stages, (Stage){{1, z, 1, x * y}, .stride = {1, 1, 1, z}}, false);
    } else { /* each exchange is within a line of ranks */
        add_stage(&stages, (Stage){{1, y, z, x}, .stride = {1, z, 1, y * z}}, false);
        add_stage(&stages, (Stage){{y, 1, z, x}, .stride = {z, 1, 1, y * z}}, false);
        add_stage(&stages, (Stage){{y, z, 1, x}, .stride = {z, 1, 1, y * z}}, false);
    }
    add_stage(&stages, divide_waves(&stages, x * y * z, z), true);
    return stages;
}
