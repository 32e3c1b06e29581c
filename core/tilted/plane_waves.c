#include "tilted/plane_waves.h"

/* Sets the rings' sizes. */
static TransformSpec lay_out(const PlaneWaveSpec *spec, Ring ring[3]) {
    int waves[3];
    for (int d = 0; d < 3; d++) {
        ring[d] = ring_layout(&spec->mesh->axis[d], spec->range);
        waves[d] = ring[d].period;
    }
    TransformSpec transform = spec->transform;
    transform.stages = stages_plan(spec->mesh, transform.modes->count, waves, 2);
    return transform;
}

double plane_waves_bytes(const PlaneWaveSpec *spec) {
    const TransformSpec transform = lay_out(spec, (Ring[3]){{0}});
    return transform_bytes(&transform, true);
}

static double phase_of(const void *self, int axis, int wave) {
    return fabs(ring_phase(&((const PlaneWaves *)self)->ring[axis], wave));
}

static double pattern_of(const void *self, int axis, bool forward, int parity, int element,
                         int wave) {
    const PlaneWaves *waves = self;
    return ring_pattern(&waves->ring[axis], &waves->transform.spec.stages.mesh->axis[axis], forward,
                        parity, element, wave);
}

void plane_waves_init(PlaneWaves *waves, const PlaneWaveSpec *spec) {
    Ring *ring = waves->ring;
    const TransformSpec transform = lay_out(spec, ring);
    const Box own = stages_own_waves(&transform.stages);
    for (int d = 0; d < 3; d++)
        ring_own(&ring[d], own.first[d], own.count[d], transform.arena);
    transform_init(
        &waves->transform, &transform,
        &(Patterns){pattern_of, phase_of, waves, {ring[0].period, ring[1].period, ring[2].period}});
}

static void mix(const PlaneWaves *waves, const Layers *layers) {
    const TransformSpec *spec = &waves->transform.spec;
    const int threads = spec->stages.mesh->threads;
    MixKernel *kernel = REAL_SELECT(mix_waves, spec->isa, layers->single);
    FOR_EACH_THREAD(thread, threads, {
        for (int mode = thread; mode < spec->modes->count; mode += threads) {
            Layers layer = *layers;
            layer.value = layers_row(layers, mode, 0, 0);
            kernel(waves->ring, spec->modes->degrees[mode], &layer);
        }
    });
}

void plane_waves_forward(const PlaneWaves *waves, const Layers *layers) {
    transform_forward(&waves->transform, layers);
    mix(waves, layers);
}

void plane_waves_back(const PlaneWaves *waves, const Layers *layers) {
    mix(waves, layers);
    transform_back(&waves->transform, layers);
}

/* Beside a wall, half of the sum is over the images. */
double plane_waves_weight(const PlaneWaves *waves) {
    const MeshAxis *axis = waves->transform.spec.stages.mesh->axis;
    double weight = 1;
    for (int d = 0; d < 3; d++)
        weight /= waves->ring[d].period * (mesh_has_wall(&axis[d]) ? 2 : 1);
    return weight;
}
