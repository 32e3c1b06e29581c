#include "distribute/distribute.h"

#include <string.h>

enum { TAG_PACKETS = 7001 };

/* In elements: about as far as a host lets its atoms stray from their rank. */
static const double stray = 0.3;

static Owner *list_owners(const Mesh *mesh, int d, Arena *arena) {
    const MeshAxis *axis = &mesh->axis[d];
    Owner *owners = ARENA_NEW(arena, Owner, axis->count);
    for (int part = 0; part < axis->parts && owners; part++) {
        const MeshAxis block = mesh_axis_part(axis, part, mesh->reach);
        const int rank =
            mesh_rank_of(mesh, d == 0 ? part : 0, d == 1 ? part : 0, d == 2 ? part : 0);
        for (int element = block.first; element < block.first + block.owned; element++)
            owners[element] = (Owner){rank, mesh_slot(&block, element), block.stored};
    }
    return owners;
}

fep3m_code distribution_init(Distribution *distribution, const Mesh *mesh, bool whole_halo,
                             Arena *arena) {
    *distribution = (Distribution){.mesh = mesh, .arena = arena};
    TRY(exchange_init(&distribution->exchange, mesh->comm, TAG_PACKETS, arena));
    TRY(cell_halo_init(&distribution->halo, mesh, whole_halo, arena));
    for (int d = 0; d < 3; d++)
        distribution->owners[d] = list_owners(mesh, d, arena);
    distribution->cursors =
        ARENA_NEW(arena, int64_t, ((size_t)mesh->ranks + 16) * (mesh->threads + 1));
    distribution->shared_range = ARENA_NEW(arena, Portion, mesh->threads);
    distribution->cells.start = ARENA_NEW(arena, int32_t, mesh_stored(mesh) + 2);
    distribution->own_start = cell_halo_is_empty(&distribution->halo)
                                  ? distribution->cells.start
                                  : ARENA_NEW(arena, int32_t, mesh_stored(mesh) + 2);
    return arena->status->code;
}

/* The block of a part's element, and that of the element beyond a face that it is near. */
static void parts_near(const Distribution *self, const Part *part, int d, int block[2]) {
    const MeshAxis *axis = &self->mesh->axis[d];
    const int element = part->element[d];
    int beyond = element + (part->local[d] > 1 - stray) - (part->local[d] < stray);
    if (beyond < 0 || beyond == axis->count)
        beyond = mesh_periodic(axis) ? (beyond + axis->count) % axis->count : element;
    block[0] = self->owners[d][element].rank;
    block[1] = self->owners[d][beyond].rank;
}

void link_to_owners(Distribution *distribution, int64_t entries) {
    const Mesh *mesh = distribution->mesh;
    exchange_clear(&distribution->exchange);
    for (int64_t i = 0; i < entries && mesh->ranks > 1; i++) {
        int block[3][2];
        for (int d = 0; d < 3; d++)
            parts_near(distribution, &distribution->located[i], d, block[d]);
        for (int x = 0; x <= (block[0][1] != block[0][0]); x++)
            for (int y = 0; y <= (block[1][1] != block[1][0]); y++)
                for (int z = 0; z <= (block[2][1] != block[2][0]); z++)
                    exchange_add_link(&distribution->exchange,
                                      block[0][x] + block[1][y] + block[2][z]);
    }
}

fep3m_code refuse_count(const Distribution *distribution, int64_t count) {
    return FAIL(distribution->arena->status, FEP3M_ERROR_MEMORY,
                "one rank would handle %lld charges, and its limit is %lld: use more ranks",
                (long long)count, (long long)most_charges(distribution->mesh));
}

fep3m_code distribute(Distribution *distribution, const Frame *frame, const fep3m_charges *charges,
                      DistributeOptions options) {
    if (sum_width(options.wants) > distribution->width)
        distribution->width = sum_width(options.wants);
    TRY(send_packets(distribution, frame, charges, options));
    return sort_packets(distribution, options);
}

void distribute_update_charges(Distribution *distribution, const double *charge) {
    const Cells *cells = &distribution->cells;
    const Mesh *mesh = distribution->mesh;
    const Exchange *exchange = &distribution->exchange;
    for (const Link *link = exchange->to + 1; link < exchange->to + exchange->to_count; link++)
        for (int64_t i = link->first; i < link->first + link->count; i++)
            *reply_of(distribution, i, 1) = charge[distribution->packets[i].entry];
    exchange_repeat(exchange, distribution->replies, 1, false);
    for (int64_t row = 0; row < owned_rows(mesh); row++) {
        const Portion owned = owned_row(mesh, row);
        for (int32_t i = cells->start[owned.first]; i < cells->start[owned.end]; i++) {
            const int32_t source = distribution->source[i];
            cells->charge[i] = source < 0 ? charge[~source] : *reply_of(distribution, source, 1);
        }
    }
    for (const Portion *range = distribution->shared_range;
         range < distribution->shared_range + mesh->threads; range++)
        for (int64_t k = range->first; k < range->end; k++)
            cells->charge[distribution->shared[k]] *= distribution->blendings[k].share;
    cell_halo_send_charges(&distribution->halo, cells);
    for (int k = 0; k < SUM_STRESS; k++)
        memset(cells->sum[k], 0, cells->count * sizeof(double));
}
