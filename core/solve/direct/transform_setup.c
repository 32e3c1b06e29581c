/* A transform's patterns, communicators and storage. */
#include "shared/isa.h"
#include "solve/direct/transform.h"

#include <math.h>

enum { CACHE_LINE = 64 };

static int room_along(const TransformSpec *spec, int axis) {
    const int elements = spec->mesh->axis[axis].owned, waves = spec->waves[axis].owned;
    return elements > waves ? elements : waves;
}

/* An odd number of cache lines keeps planes and layers in different cache sets. */
static ptrdiff_t skewed(ptrdiff_t count, bool single) {
    const ptrdiff_t line = CACHE_LINE / (ptrdiff_t)real_size(single);
    return ((count + line - 1) / line | 1) * line;
}

static Layers layout(const TransformSpec *spec, bool single) {
    Layers layers = {.single = single, .row = isa_padded(spec->isa, single, room_along(spec, 0))};
    layers.plane = skewed(layers.row * room_along(spec, 1), single);
    layers.mode = skewed(layers.plane * room_along(spec, 2), single);
    return layers;
}

static size_t layer_bytes(const TransformSpec *spec, bool single) {
    return layout(spec, single).mode * real_size(single);
}

/* The longest whole line that has to be gathered, for all modes. */
static double gathered_bytes(const TransformSpec *spec) {
    const double block = (double)room_along(spec, 0) * room_along(spec, 1) * room_along(spec, 2);
    double most = 0;
    for (int d = 0; d < 3 && !spec->mesh->idle; d++)
        if (spec->mesh->axis[d].parts > 1)
            most = fmax(most, block / room_along(spec, d) *
                                  fmax(spec->waves[d].count, spec->mesh->axis[d].count));
    return most * spec->modes->count * sizeof(double);
}

double transform_bytes(const TransformSpec *spec, bool spare) {
    double patterns = 0;
    for (int d = 0; d < 3; d++)
        patterns +=
            4.0 * spec->waves[d].count * room_along(spec, d) * (sizeof(double) + sizeof(float));
    return patterns + gathered_bytes(spec) +
           (double)layer_bytes(spec, false) *
               ((1 + spare) * spec->modes->count + 2 * spec->mesh->threads);
}

static void make_pattern(Transform *transform, int axis, bool forward, int parity,
                         PatternFunction *pattern, const void *context) {
    const TransformSpec *spec = &transform->spec;
    const int taken = transform_taken(spec, axis, forward),
              made = transform_made(spec, axis, forward);
    for (int single = 0; single <= spec->single_too; single++) {
        const ptrdiff_t row = isa_padded(spec->isa, single, made);
        void *to = transform->pattern[single][axis][forward][parity] =
            arena_new(spec->arena, taken * row, real_size(single));
        for (int k = 0; k < taken && to; k++)
            for (int j = 0; j < made; j++)
                real_put(to, single, k * row + j,
                         forward
                             ? pattern(context, axis, true, parity, k, spec->waves[axis].first + j)
                             : pattern(context, axis, false, parity,
                                       spec->mesh->axis[axis].first + j, k));
    }
}

void transform_init(Transform *transform, const TransformSpec *spec, PatternFunction *pattern,
                    const void *context) {
    const Mesh *mesh = spec->mesh;
    *transform = (Transform){.spec = *spec};
    for (int d = 0; d < 3; d++) {
        transform->line[d] =
            mesh->axis[d].parts > 1 ? mesh_split_line(mesh, mesh->comm, d) : MPI_COMM_NULL;
        for (int kind = 0; kind < 4 && !mesh->idle; kind++)
            make_pattern(transform, d, kind / 2, kind % 2, pattern, context);
    }
    const size_t layer =
        (size_t)fmax((double)layer_bytes(spec, false), (double)layer_bytes(spec, true));
    transform->scratch = arena_new(spec->arena, 2 * (size_t)mesh->threads, layer);
    transform->gathered = ARENA_NEW(spec->arena, char, (size_t)gathered_bytes(spec));
    transform->counts = ARENA_NEW(spec->arena, int, mesh->ranks);
    transform->displacements = ARENA_NEW(spec->arena, int, mesh->ranks);
}

void transform_destroy(Transform *transform) {
    for (int d = 0; d < 3 && transform->spec.mesh; d++)
        comm_release(&transform->line[d]);
}

bool transform_reserve(Transform *transform, bool single, bool spare) {
    const TransformSpec *spec = &transform->spec;
    return arena_renew(spec->arena, &transform->storage,
                       (1 + spare) * layer_bytes(spec, single) * spec->modes->count);
}

Layers transform_layers(const Transform *transform, bool single, bool spare) {
    Layers layers = layout(&transform->spec, single);
    layers.value =
        real_at(transform->storage, single, spare * layers.mode * transform->spec.modes->count);
    return layers;
}
