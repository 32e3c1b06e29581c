#include "transform/transform.h"

#include "transform/multiply.h"

#include <string.h>

/* One mode's layer on its way through the axes of a stage. */
typedef struct {
    const Transform *transform;
    bool forward;
    int thread;
    const uint8_t *degrees; /* of the mode */
    int count[3];           /* its entries along each axis, as far as it has come */
} Pass;

/* Vectors always run along x. */
static void run_dense(const Pass *pass, int d, const Layers *from, const Layers *to) {
    const TransformSpec *spec = &pass->transform->spec;
    const int *count = pass->count;
    const ptrdiff_t stride[3] = {1, from->row, from->plane};
    MultiplyKernel *multiply = REAL_SELECT(multiply, spec->isa, from->single);
    const void *pattern =
        pass->transform->pattern[from->single][d][pass->forward][pass->degrees[d] % 2];
    const ptrdiff_t pattern_row = isa_padded(spec->isa, from->single, count[d]);
    const int down = d == 2 ? 2 : 1, across = 3 - down;
    Multiplication m = {.rows = count[down],
                        .inner = transform_length(spec, d, !pass->forward),
                        .columns = count[0],
                        .left = pattern,
                        .right = pattern,
                        .left_row = d ? 1 : from->row,
                        .left_step = d ? pattern_row : 1,
                        .right_row = d ? stride[d] : pattern_row,
                        .product_row = stride[down]};
    /* A small mesh would spend its time on calls. Padding within a plane does no harm. */
    int calls = count[across];
    if (d == 2) {
        m.columns += (calls - 1) * (int)from->row;
        calls = 1;
    } else if (d == 0 && from->plane == from->row * count[1]) {
        m.rows *= calls;
        calls = 1;
    }
    for (int i = 0; i < calls; i++) {
        *(d ? &m.right : &m.left) = real_at(from->value, from->single, i * stride[across]);
        m.product = real_at(to->value, from->single, i * stride[across]);
        multiply(&m);
    }
}

static void run_fft(const Pass *pass, int d, const Layers *from, const Layers *to) {
    const ptrdiff_t stride[3] = {1, from->row, from->plane};
    const int inner = d == 0, outer = d == 2 ? 1 : 2;
    for (int i = 0; i < pass->count[outer]; i++) {
        const Lines lines = {from->single,
                             pass->count[inner],
                             real_at(from->value, from->single, i * stride[outer]),
                             real_at(to->value, from->single, i * stride[outer]),
                             .step = stride[d],
                             .next = stride[inner]};
        fft_axis_run(&pass->transform->fft[d], pass->forward, pass->degrees[d] % 2, &lines,
                     pass->thread);
    }
}

/* Takes the axes from `low` to below `high`, or in reverse, while the layer stays in the cache. */
static void run_axes(Pass pass, int low, int high, Layers home) {
    const Transform *transform = pass.transform;
    Layers from = home;
    for (int k = 0; k < high - low; k++) {
        const int d = pass.forward ? low + k : high - 1 - k;
        Layers to = home;
        if (k == 0 || k < high - low - 1)
            to.value = transform->scratch + (2 * pass.thread + k % 2) * transform->scratch_bytes;
        pass.count[d] = transform_length(&transform->spec, d, pass.forward);
        (transform->fft[d].length ? run_fft : run_dense)(&pass, d, &from, &to);
        from = to;
    }
    if (from.value != home.value)
        memcpy(home.value, from.value, home.plane * pass.count[2] * real_size(home.single));
}

static Layers layers_in(const Transform *transform, int stage, const Layers *given) {
    Layers layers = transform->layout[given->single][stage];
    layers.value = given->value;
    return layers;
}

static void run_stage(const Transform *transform, int stage, const Layers *given, bool forward) {
    const Stages *stages = &transform->spec.stages;
    const int low = stage ? stages->stage[stage - 1].done : 0, high = stages->stage[stage].done;
    const Box box = transform->box[stage][!forward];
    const int threads = stages->mesh->threads;
    if (low == high)
        return;
    FOR_EACH_THREAD(thread, threads, {
        for (int mode = thread; mode < box.count[MODE_AXIS]; mode += threads) {
            Layers layer = layers_in(transform, stage, given);
            layer.value = layers_row(&layer, mode, 0, 0);
            run_axes((Pass){transform,
                            forward,
                            thread,
                            transform->spec.modes->degrees[box.first[MODE_AXIS] + mode],
                            {box.count[0], box.count[1], box.count[2]}},
                     low, high, layer);
        }
    });
}

static void transpose_after(const Transform *transform, int stage, const Layers *given,
                            bool forward) {
    if (stage + 1 < transform->spec.stages.count)
        transpose_run(
            &transform->transpose[stage], &transform->room,
            (Layers[]){layers_in(transform, stage, given), layers_in(transform, stage + 1, given)},
            forward);
}

void transform_forward(const Transform *transform, const Layers *layers) {
    for (int stage = 0; stage < transform->spec.stages.count; stage++) {
        run_stage(transform, stage, layers, true);
        transpose_after(transform, stage, layers, true);
    }
}

void transform_back(const Transform *transform, const Layers *layers) {
    for (int stage = transform->spec.stages.count - 1; stage >= 0; stage--) {
        transpose_after(transform, stage, layers, false);
        run_stage(transform, stage, layers, false);
    }
}
