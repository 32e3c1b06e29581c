#include "shared/mesh.h"

#include <math.h>

MeshAxis mesh_axis_part(const MeshAxis *axis, int part, int reach) {
    MeshAxis block = *axis;
    block.part = part;
    block.first = mesh_block_start(axis, part);
    block.owned = mesh_block_start(axis, part + 1) - block.first;
    int low = block.first - reach, high = block.first + block.owned + reach;
    if (!mesh_periodic(axis)) {
        low = low < 0 ? 0 : low;
        high = high > axis->count ? axis->count : high;
    }
    const bool covers_axis = high - low >= axis->count;
    block.stored = covers_axis ? axis->count : high - low;
    block.stored_first = covers_axis ? 0 : low;
    return block;
}

Image mesh_image(const MeshAxis *axis, int element) {
    Image image = {.sign = 1};
    while (!mesh_periodic(axis) && (element < 0 || element >= axis->count)) {
        const End end = axis->end[element >= 0];
        if (end == END_OPEN)
            return (Image){0};
        element = (element < 0 ? 0 : 2 * axis->count) - 1 - element;
        image.mirrored = !image.mirrored;
        image.sign *= end == END_DIRICHLET ? -1 : 1;
    }
    image.slot = mesh_slot(axis, element);
    return image;
}

Image *mesh_images(const Mesh *mesh, int axis, Arena *arena) {
    const MeshAxis *along = &mesh->axis[axis];
    const int count = along->owned + 2 * mesh->reach;
    Image *image = ARENA_NEW(arena, Image, count);
    for (int i = 0; i < count && image; i++)
        image[i] = mesh_image(along, along->first - mesh->reach + i);
    return image;
}

/* The work of the largest block, where a halo element costs a fraction of an owned one. Cuts
 * across x come last: kernels vectorise along x, and single-precision sums along it are the same on
 * any number of ranks as long as it is whole. */
static double block_cost(const Mesh *mesh, const int parts[3]) {
    double owned = 1, stored = 1;
    for (int d = 0; d < 3; d++) {
        MeshAxis axis = mesh->axis[d];
        axis.parts = parts[d];
        axis = mesh_axis_part(&axis, parts[d] - 1, mesh->reach);
        owned *= axis.owned;
        stored *= axis.stored;
    }
    return (owned + 0.2 * stored) * (parts[0] == 1 ? 1 : mesh->ranks <= 4 ? 4 : 1.2);
}

static void choose_parts(Mesh *mesh) {
    MeshAxis *axis = mesh->axis;
    double least = INFINITY;
    for (int x = 1; x <= axis[0].count && x <= mesh->ranks; x++)
        for (int y = 1; y <= axis[1].count && x * y <= mesh->ranks; y++) {
            const int left = mesh->ranks / (x * y);
            const int parts[3] = {x, y, left < axis[2].count ? left : axis[2].count};
            const double cost = block_cost(mesh, parts);
            if (cost >= least)
                continue;
            least = cost;
            for (int d = 0; d < 3; d++)
                axis[d].parts = parts[d];
        }
}

void mesh_init(Mesh *mesh, MPI_Comm comm, const int count[3], const End end[3][2], int reach) {
    *mesh = (Mesh){.comm = comm, .threads = 1, .reach = reach};
    MPI_Comm_rank(comm, &mesh->rank);
    MPI_Comm_size(comm, &mesh->ranks);
    MeshAxis *axis = mesh->axis;
    for (int d = 0; d < 3; d++)
        axis[d] = (MeshAxis){.count = count[d], .end = {end[d][0], end[d][1]}, .parts = 1};
    choose_parts(mesh);
    mesh->idle = mesh->rank >= axis[0].parts * axis[1].parts * axis[2].parts;
    for (int d = 2, rest = mesh->rank; d >= 0 && !mesh->idle; rest /= axis[d--].parts)
        axis[d] = mesh_axis_part(&axis[d], rest % axis[d].parts, reach);
}

/* The fraction of the work that lies below an element. An empty one costs a tenth of the average.
 */
static double work_below(const MeshAxis *axis, const float fraction[SLICES], int element) {
    const double place = (double)element / axis->count;
    double charges = 0;
    for (int slice = 0; slice < SLICES; slice++)
        charges += fraction[slice] * fmin(fmax(place * SLICES - slice, 0), 1);
    return 0.9 * charges + 0.1 * place;
}

static double most_work(const MeshAxis *axis, const float fraction[SLICES]) {
    double most = 0;
    for (int part = 0; part < axis->parts; part++)
        most = fmax(most, work_below(axis, fraction, mesh_block_start(axis, part + 1)) -
                              work_below(axis, fraction, mesh_block_start(axis, part)));
    return most;
}

bool mesh_balance(Mesh *mesh, const Histogram *histogram, Arena *arena) {
    for (int d = 0; d < 3; d++) {
        MeshAxis *axis = &mesh->axis[d], balanced = *axis;
        const float *fraction = histogram->fraction[d];
        int *starts = ARENA_NEW(arena, int, axis->parts + 1);
        if (!starts)
            return false;
        for (int part = 1, start = 0; part < axis->parts; starts[part++] = start) {
            const double wanted = 2.0 * part / axis->parts;
            for (start++;
                 start < axis->count - (axis->parts - part) &&
                 work_below(axis, fraction, start) + work_below(axis, fraction, start + 1) <
                     wanted;)
                start++;
        }
        starts[axis->parts] = axis->count;
        balanced.starts = starts;
        if (most_work(&balanced, fraction) < 0.85 * most_work(axis, fraction))
            *axis = mesh->idle ? balanced : mesh_axis_part(&balanced, axis->part, mesh->reach);
    }
    return true;
}

MPI_Comm mesh_split_line(const Mesh *mesh, MPI_Comm comm, int axis) {
    int part[3] = {mesh->axis[0].part, mesh->axis[1].part, mesh->axis[2].part};
    part[axis] = 0;
    MPI_Comm line;
    MPI_Comm_split(comm, mesh->idle ? MPI_UNDEFINED : mesh_rank_of(mesh, part[0], part[1], part[2]),
                   mesh->axis[axis].part, &line);
    return line;
}
