#include "shared/mesh.h"

#include <math.h>
#include <stdint.h>

MeshAxis mesh_axis_part(int count, int parts, int part, int reach) {
    MeshAxis axis = {.count = count, .parts = parts, .part = part};
    axis.first = (int)((int64_t)count * part / parts);
    axis.owned = (int)((int64_t)count * (part + 1) / parts) - axis.first;
    const bool covers_axis = axis.owned + 2 * reach >= count;
    axis.stored = covers_axis ? count : axis.owned + 2 * reach;
    axis.stored_first = covers_axis ? 0 : axis.first - reach;
    return axis;
}

/* The work of the largest block, where a halo element costs a fraction of an owned one. Cuts
 * across x come last: kernels vectorise along x, and single-precision sums along it are the same on
 * any number of ranks as long as it is whole. */
static double block_cost(const int count[3], const int parts[3], int reach) {
    double owned = 1, stored = 1;
    for (int d = 0; d < 3; d++) {
        const MeshAxis last = mesh_axis_part(count[d], parts[d], parts[d] - 1, reach);
        owned *= last.owned;
        stored *= last.stored;
    }
    const bool few_ranks = parts[0] * parts[1] * parts[2] <= 4;
    return (owned + 0.2 * stored) * (parts[0] == 1 ? 1 : few_ranks ? 4 : 1.05);
}

static void choose_parts(const int count[3], int ranks, int reach, int best[3]) {
    double least = INFINITY;
    for (int x = 1; x <= count[0] && x <= ranks; x++)
        for (int y = 1; y <= count[1] && x * y <= ranks; y++) {
            const int left = ranks / (x * y);
            const int parts[3] = {x, y, left < count[2] ? left : count[2]};
            const double cost = block_cost(count, parts, reach);
            if (cost < least) {
                least = cost;
                for (int d = 0; d < 3; d++)
                    best[d] = parts[d];
            }
        }
}

void mesh_init(Mesh *mesh, MPI_Comm comm, const int count[3], int reach) {
    *mesh = (Mesh){.comm = comm, .reach = reach};
    MPI_Comm_rank(comm, &mesh->rank);
    MPI_Comm_size(comm, &mesh->ranks);
    int parts[3] = {1, 1, 1};
    choose_parts(count, mesh->ranks, reach, parts);
    mesh->idle = mesh->rank >= parts[0] * parts[1] * parts[2];
    for (int d = 2, rest = mesh->rank; d >= 0; rest /= parts[d--])
        mesh->axis[d] = mesh->idle ? (MeshAxis){.count = count[d], .parts = parts[d]}
                                   : mesh_axis_part(count[d], parts[d], rest % parts[d], reach);
}
