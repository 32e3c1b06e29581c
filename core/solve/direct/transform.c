#include "solve/direct/transform.h"

#include "solve/direct/multiply.h"

#include <string.h>

/* Where the layers of all modes are read. Only a gathered line has a stride along x. */
typedef struct {
    void *value;
    ptrdiff_t stride[3], mode;
} View;

/* Forward the axes are taken from x up to z, and back from z down. */
typedef struct {
    const Transform *transform;
    const Layers *layers;
    bool forward;
    int count[3]; /* this rank's entries along each axis, as far as the stages have come */
} Pass;

static int axis_of(const Pass *pass, int stage) {
    return pass->forward ? stage : 2 - stage;
}

static View view_of(const Layers *layers, void *value, ptrdiff_t mode) {
    return (View){value, {1, layers->row, layers->plane}, mode};
}

static void copy_layer(const Pass *pass, const View *from, const View *to, int mode) {
    const bool single = pass->layers->single;
    const size_t size = real_size(single);
    /* Rows with no gaps between them are copied as one. */
    const bool joined =
        from->stride[1] == pass->count[0] && to->stride[1] == pass->count[0] && to->stride[0] == 1;
    const int count[3] = {pass->count[0] * (joined ? pass->count[1] : 1),
                          joined ? 1 : pass->count[1], pass->count[2]};
    for (int z = 0; z < count[2]; z++)
        for (int y = 0; y < count[1]; y++) {
            const char *row = real_at(
                from->value, single, mode * from->mode + z * from->stride[2] + y * from->stride[1]);
            char *copy =
                real_at(to->value, single, mode * to->mode + z * to->stride[2] + y * to->stride[1]);
            if (to->stride[0] == 1)
                memcpy(copy, row, count[0] * size);
            for (int x = 0; x < count[0] && to->stride[0] != 1; x++)
                memcpy(copy + x * to->stride[0] * size, row + x * size, size);
        }
}

/* The whole line along a split axis, as [index along it][mode][the other two axes]. It has no
 * padding, since ranks may differ in the width of their vectors. */
static View gather_line(const Pass *pass, int d, const View *own) {
    const Transform *transform = pass->transform;
    const TransformSpec *spec = &transform->spec;
    const MeshAxis *axis = &spec->mesh->axis[d];
    const int modes = spec->modes->count, shares = spec->mesh->threads;
    const int length = transform_taken(spec, d, pass->forward);
    const bool single = pass->layers->single;
    View line = {transform->gathered, .mode = 1};
    for (int other = 0; other < 3; other++)
        if (other != d) {
            line.stride[other] = line.mode;
            line.mode *= pass->count[other];
        }
    line.stride[d] = line.mode * modes;
    for (int part = 0; part < axis->parts; part++) {
        const int first = share_start(length, axis->parts, part);
        transform->displacements[part] = modes * first;
        transform->counts[part] = modes * (share_start(length, axis->parts, part + 1) - first);
    }

    View place = line;
    place.value = real_at(line.value, single, transform->displacements[axis->part] * line.mode);
    FOR_EACH_SHARE(share, shares) {
        for (int mode = share; mode < modes; mode += shares)
            copy_layer(pass, own, &place, mode);
    }
    MPI_Datatype slice;
    MPI_Type_contiguous((int)line.mode, single ? MPI_FLOAT : MPI_DOUBLE, &slice);
    MPI_Type_commit(&slice);
    MPI_Allgatherv(MPI_IN_PLACE, 0, slice, line.value, transform->counts, transform->displacements,
                   slice, transform->line[d]);
    MPI_Type_free(&slice);
    return line;
}

/* One axis of one mode. Vectors always run along x. */
static void run_stage(Pass *pass, int d, int mode, const View *from, const View *to) {
    const TransformSpec *spec = &pass->transform->spec;
    const bool single = pass->layers->single;
    MultiplyKernel *multiply = REAL_SELECT(multiply, spec->isa, single);
    const void *pattern =
        pass->transform->pattern[single][d][pass->forward][spec->modes->degrees[mode][d] % 2];
    int *count = pass->count;
    count[d] = transform_made(spec, d, pass->forward);
    const ptrdiff_t pattern_row = isa_padded(spec->isa, single, count[d]);
    const int down = d == 2 ? 2 : 1, across = 3 - down;
    Multiplication m = {.rows = count[down],
                        .inner = transform_taken(spec, d, pass->forward),
                        .columns = count[0],
                        .left = pattern,
                        .right = pattern,
                        .left_row = d ? 1 : from->stride[1],
                        .left_step = d ? pattern_row : from->stride[0],
                        .right_row = d ? from->stride[d] : pattern_row,
                        .product_row = to->stride[down]};
    for (int i = 0; i < count[across]; i++) {
        *(d ? &m.right : &m.left) =
            real_at(from->value, single, mode * from->mode + i * from->stride[across]);
        m.product = real_at(to->value, single, mode * to->mode + i * to->stride[across]);
        multiply(&m);
    }
}

/* Stages with no gathering between them take one mode at a time, which stays in the cache. */
static void run_stages(Pass pass, int first, int end, int mode, View from, int share) {
    const Layers *layers = pass.layers;
    const View home = view_of(layers, layers->value, layers->mode);
    for (int stage = first; stage < end; stage++) {
        void *scratch = real_at(pass.transform->scratch, layers->single,
                                (2 * share + stage % 2) * layers->mode);
        const View to =
            stage == end - 1 && from.value != home.value ? home : view_of(layers, scratch, 0);
        run_stage(&pass, axis_of(&pass, stage), mode, &from, &to);
        from = to;
    }
    if (from.value != home.value)
        copy_layer(&pass, &from, &home, mode);
}

static void run(const Transform *transform, const Layers *layers, bool forward) {
    const TransformSpec *spec = &transform->spec;
    const Mesh *mesh = spec->mesh;
    Pass pass = {transform, layers, .forward = forward};
    for (int d = 0; d < 3; d++)
        pass.count[d] = transform_made(spec, d, !forward);
    for (int first = 0, end; first < 3 && !mesh->idle; first = end) {
        View from = view_of(layers, layers->value, layers->mode);
        if (mesh->axis[axis_of(&pass, first)].parts > 1)
            from = gather_line(&pass, axis_of(&pass, first), &from);
        for (end = first + 1; end < 3 && mesh->axis[axis_of(&pass, end)].parts == 1;)
            end++;
        FOR_EACH_SHARE(share, mesh->threads) {
            for (int mode = share; mode < spec->modes->count; mode += mesh->threads)
                run_stages(pass, first, end, mode, from, share);
        }
        for (int stage = first; stage < end; stage++)
            pass.count[axis_of(&pass, stage)] =
                transform_made(spec, axis_of(&pass, stage), forward);
    }
}

void transform_forward(const Transform *transform, const Layers *layers) {
    run(transform, layers, true);
}

void transform_back(const Transform *transform, const Layers *layers) {
    run(transform, layers, false);
}

static Grid dense_grid(const Transform *transform, const double *elements) {
    Grid grid = grid_layout_owned(transform->spec.mesh, 0);
    grid.value = (double *)elements;
    return grid;
}

void transform_from_dense(const Transform *transform, const double *elements,
                          const Layers *layers) {
    const Grid from = dense_grid(transform, elements),
               to = layers_as_grid(layers, transform->spec.mesh);
    grid_copy(&to, &from, transform->spec.modes->count);
    transform_forward(transform, layers);
}

void transform_to_dense(const Transform *transform, const Layers *layers, double *elements) {
    const Grid from = layers_as_grid(layers, transform->spec.mesh),
               to = dense_grid(transform, elements);
    transform_back(transform, layers);
    grid_copy(&to, &from, transform->spec.modes->count);
}
