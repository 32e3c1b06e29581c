/* A transform's patterns and storage. */
#include "shared/isa.h"
#include "transform/transform.h"

#include <math.h>

enum { CACHE_LINE = 64 };

/* An odd number of cache lines keeps planes and layers in different cache sets. */
static ptrdiff_t skewed(ptrdiff_t count, bool single) {
    const ptrdiff_t line = CACHE_LINE / (ptrdiff_t)real_size(single);
    return ((count + line - 1) / line | 1) * line;
}

static void make_room(const Box boxes[2], int room[3]) {
    for (int k = 0; k < 2; k++)
        for (int d = 0; d < 3; d++)
            room[d] = boxes[k].count[d] > room[d] ? boxes[k].count[d] : room[d];
}

/* The first and the last stage have one layout, which is the one that callers see. */
static void lay_out(Transform *transform, const TransformSpec *spec) {
    const int last = spec->stages.count - 1;
    *transform = (Transform){.spec = *spec};
    for (int stage = 0; stage <= last; stage++)
        for (int after = 0; after < 2; after++)
            transform->box[stage][after] = stages_own_box(&spec->stages, stage, after);
    for (int stage = 0; stage <= last; stage++) {
        const bool outer = stage == 0 || stage == last;
        int room[3] = {0};
        make_room(transform->box[stage], room);
        make_room(transform->box[outer ? last - stage : stage], room);
        const int modes = outer ? spec->modes->count : transform->box[stage][0].count[MODE_AXIS];
        for (int single = 0; single < 2; single++) {
            Layers *layers = &transform->layout[single][stage];
            *layers = (Layers){.single = single, .row = isa_padded(spec->isa, single, room[0])};
            layers->plane = skewed(layers->row * room[1], single);
            layers->mode = skewed(layers->plane * room[2], single);
            if (layers->mode * modes > transform->size[single])
                transform->size[single] = layers->mode * modes;
            if (layers->mode * real_size(single) > transform->scratch_bytes)
                transform->scratch_bytes = layers->mode * real_size(single);
        }
    }
}

static bool is_long(const TransformSpec *spec, int axis) {
    return is_long_axis(transform_length(spec, axis, false), transform_length(spec, axis, true));
}

double transform_bytes(const TransformSpec *spec, bool spare) {
    Transform transform;
    lay_out(&transform, spec);
    const int buffers = spec->stages.count > 1 ? 2 : 0;
    double bytes = (double)transform.size[false] * (1 + spare + buffers) * sizeof(double) +
                   2.0 * spec->stages.mesh->threads * (double)transform.scratch_bytes;
    for (int d = 0; d < 3; d++)
        bytes += 4.0 * transform_length(spec, d, true) * (sizeof(double) + sizeof(float)) *
                 (is_long(spec, d) ? 8 : transform_length(spec, d, false));
    return bytes;
}

static void make_pattern(Transform *transform, const Patterns *patterns, int axis, bool forward,
                         int parity) {
    const TransformSpec *spec = &transform->spec;
    const int taken = transform_length(spec, axis, !forward),
              made = transform_length(spec, axis, forward);
    for (int single = 0; single <= spec->single_too; single++) {
        const ptrdiff_t row = isa_padded(spec->isa, single, made);
        void *to = transform->pattern[single][axis][forward][parity] =
            arena_new(spec->arena, taken * row, real_size(single));
        for (int k = 0; k < taken && to; k++)
            for (int j = 0; j < made; j++)
                real_put(to, single, k * row + j,
                         patterns->pattern(patterns->context, axis, forward, parity,
                                           forward ? k : j, forward ? j : k));
    }
}

static void plan_transposes(Transform *transform) {
    const TransformSpec *spec = &transform->spec;
    TransposeRoom *room = &transform->room;
    room->mesh = spec->stages.mesh;
    room->backlog = spec->backlog;
    for (int stage = 0; stage + 1 < spec->stages.count; stage++) {
        Transpose *transpose = &transform->transpose[stage];
        if (!transpose_init(transpose, &spec->stages, stage, spec->arena))
            return;
        arena_reserve(spec->arena, (void *)&room->requests,
                      (size_t)transpose->count[0] + transpose->count[1], sizeof(MPI_Request));
    }
}

void transform_init(Transform *transform, const TransformSpec *spec, const Patterns *patterns) {
    const Mesh *mesh = spec->stages.mesh;
    lay_out(transform, spec);
    for (int d = 0; d < 3 && !mesh->idle; d++) {
        if (is_long(spec, d))
            fft_axis_init(&transform->fft[d], patterns, d, transform_length(spec, d, false),
                          transform_length(spec, d, true), mesh->threads, spec->arena);
        for (int kind = 0; kind < 4 && !is_long(spec, d); kind++)
            make_pattern(transform, patterns, d, kind / 2, kind % 2);
    }
    transform->scratch =
        arena_new(spec->arena, 2 * (size_t)mesh->threads, transform->scratch_bytes);
    plan_transposes(transform);
}

void transform_destroy(Transform *transform) {
    for (int d = 0; d < 3; d++)
        fft_axis_destroy(&transform->fft[d]);
}

bool transform_reserve(Transform *transform, bool single, bool spare) {
    Arena *arena = transform->spec.arena;
    for (int stage = 0; stage + 1 < transform->spec.stages.count; stage++)
        for (int side = 0; side < 2; side++)
            if (!arena_renew(arena, &transform->room.buffer[side],
                             transform->transpose[stage].size[side] * real_size(single)))
                return false;
    return arena_renew(arena, &transform->storage,
                       (1 + spare) * transform->size[single] * real_size(single));
}

Layers transform_layers(const Transform *transform, bool single, bool spare) {
    Layers layers = transform->layout[single][0];
    layers.value = real_at(transform->storage, single, spare * transform->size[single]);
    return layers;
}
