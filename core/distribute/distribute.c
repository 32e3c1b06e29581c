#include "distribute/distribute.h"

#include <math.h>
#include <string.h>

static bool list_holders(Distribution *self, int d) {
    const MeshAxis *axis = &self->mesh->axis[d];
    const int reach = self->mesh->reach;
    int *first = self->first_holder[d] = ARENA_NEW(self->arena, int, (size_t)axis->count + 2);
    self->holders[d] =
        ARENA_NEW(self->arena, Holder, axis->count + (size_t)axis->parts * 2 * reach);
    if (!first || !self->holders[d])
        return false;
    /* A counting sort: counts go two places up, so that filling leaves the starts in place. */
    for (int filling = 0; filling < 2; filling++) {
        for (int part = 0; part < axis->parts; part++) {
            const MeshAxis block = mesh_axis_part(axis, part, reach);
            for (int slot = 0; slot < block.stored; slot++) {
                const int element = (block.stored_first + slot + axis->count) % axis->count;
                if (filling)
                    self->holders[d][first[element + 1]++] = (Holder){part, slot, block.stored};
                else
                    first[element + 2]++;
            }
        }
        for (int element = 0; element < axis->count && !filling; element++)
            first[element + 2] += first[element + 1];
    }
    return true;
}

fep3m_code distribution_init(Distribution *distribution, const Mesh *mesh, Arena *arena) {
    *distribution = (Distribution){.mesh = mesh, .arena = arena};
    TRY(exchange_init(&distribution->exchange, mesh->comm, arena));
    for (int d = 0; d < 3; d++)
        if (!list_holders(distribution, d))
            return FEP3M_ERROR_MEMORY;
    distribution->cells.start = ARENA_NEW(arena, int32_t, mesh_stored(mesh) + 2);
    return arena->status->code;
}

static inline void locate(const Mesh *mesh, const Frame *frame, const double position[3],
                          int element[3], double local[3]) {
    double vector[3], along[3];
    for (int a = 0; a < 3; a++)
        vector[a] = (position[a] - frame->origin[a]) * frame->per_unit;
    frame_to_elements(frame, vector, along);
    for (int d = 0; d < 3; d++) {
        const int count = mesh->axis[d].count;
        if (along[d] < 0 || along[d] >= count) {
            /* Along other axes a charge is outside only by rounding. */
            if (frame->period[d] > 0)
                along[d] -= count * floor(along[d] / count);
            along[d] = fmin(fmax(along[d], 0), count);
        }
        element[d] = along[d] < count ? (int)along[d] : count - 1;
        local[d] = along[d] - element[d];
    }
}

/* Counts the parcel, or if `filling` files it, for every rank that stores the element. */
static inline void post(Distribution *self, const int element[3], const Parcel *parcel,
                        bool filling) {
    const Holder *begin[3], *end[3];
    for (int d = 0; d < 3; d++) {
        begin[d] = self->holders[d] + self->first_holder[d][element[d]];
        end[d] = self->holders[d] + self->first_holder[d][element[d] + 1];
    }
    for (const Holder *x = begin[0]; x < end[0]; x++)
        for (const Holder *y = begin[1]; y < end[1]; y++)
            for (const Holder *z = begin[2]; z < end[2]; z++) {
                const int rank = mesh_rank_of(self->mesh, x->part, y->part, z->part);
                const int64_t index = self->exchange.cursor[rank]++;
                if (!filling)
                    continue;
                self->parcels[index] = *parcel;
                if (parcel->cell != PARCEL_PAIR)
                    self->parcels[index].cell =
                        (z->slot * y->stored + y->slot) * x->stored + x->slot;
            }
}

static int64_t id_of(const Distribution *self, const fep3m_charges *charges, int32_t entry) {
    return charges->id ? charges->id[entry] : (int64_t)self->mesh->rank << 32 | entry;
}

static void post_charges(Distribution *self, const Frame *frame, const fep3m_charges *charges,
                         bool uncharged, bool filling) {
    for (int32_t i = 0; i < charges->count; i++) {
        if (charges->charge[i] == 0 && !uncharged)
            continue;
        if (!filling && self->mesh->ranks == 1) {
            self->exchange.cursor[0]++;
            continue;
        }
        Parcel parcel = {.charge = charges->charge[i], .id = id_of(self, charges, i), .entry = i};
        int element[3];
        locate(self->mesh, frame, charges->position + 3 * (size_t)i, element, parcel.local);
        post(self, element, &parcel, filling);
    }
}

/* Returns whether there were any. */
static bool post_close_pairs(Distribution *self, const Frame *frame, const fep3m_charges *charges,
                             bool filling) {
    const double limit = 1.01 * frame->soft * frame->soft; /* generous: the near sum decides */
    bool any = false;
    for (int64_t k = 0; k < charges->pair_count; k++) {
        const fep3m_pair *pair = &charges->pairs[k];
        const int32_t entry[2] = {pair->first, pair->second};
        const double *position[2] = {charges->position + 3 * (size_t)entry[0],
                                     charges->position + 3 * (size_t)entry[1]};
        double gap[3];
        if (frame_separation(frame, position[0], position[1], gap) >= limit)
            continue;
        any = true;
        for (int end = 0; end < 2; end++) {
            if (entry[end] >= charges->count)
                continue;
            const Parcel parcel = {.partner = id_of(self, charges, entry[!end]),
                                   .weight = pair->weight,
                                   .id = id_of(self, charges, entry[end]),
                                   .cell = PARCEL_PAIR};
            int element[3];
            double local[3];
            locate(self->mesh, frame, position[end], element, local);
            post(self, element, &parcel, filling);
        }
    }
    return any;
}

static fep3m_code reserve_parcels(Distribution *self, int wants) {
    const int64_t total = self->exchange.total;
    if (total > INT32_MAX)
        return FAIL(self->arena->status, FEP3M_ERROR_MEMORY,
                    "one rank would handle %lld charges, and its limit is %d: use more ranks",
                    (long long)total, INT32_MAX);
    if (!ARENA_RESERVE(self->arena, self->parcels, total) ||
        !ARENA_RESERVE(self->arena, self->replies, total * sum_width(wants)))
        return FEP3M_ERROR_MEMORY;
    return FEP3M_OK;
}

fep3m_code distribute(Distribution *distribution, const Frame *frame, const fep3m_charges *charges,
                      Shipment shipment) {
    Exchange *exchange = &distribution->exchange;
    Status *status = distribution->arena->status;
    memset(exchange->cursor, 0, exchange->ranks * sizeof *exchange->cursor);
    post_charges(distribution, frame, charges, shipment.uncharged, false);
    const bool any_close = post_close_pairs(distribution, frame, charges, false);
    exchange_plan(exchange);
    reserve_parcels(distribution, shipment.wants);
    TRY(status_agree(status, exchange->comm));

    post_charges(distribution, frame, charges, shipment.uncharged, true);
    if (any_close)
        post_close_pairs(distribution, frame, charges, true);
    exchange_send(exchange, distribution->parcels, sizeof(Parcel) / sizeof(double));
    sort_parcels(distribution, shipment);
    return status_agree(status, exchange->comm);
}

void collect(Distribution *distribution, int wants, double *sums) {
    const Cells *cells = &distribution->cells;
    const size_t width = sum_width(wants);
    for (int32_t i = 0; i < cells->count; i++) {
        double *reply = distribution->replies + distribution->source[i] * width;
        for (size_t k = 0; k < width; k++)
            reply[k] = cells->sum[k][i];
    }
    exchange_return(&distribution->exchange, distribution->replies, (int)width);
    for (int64_t i = 0; i < distribution->exchange.outbox_end; i++) {
        const Parcel *parcel = &distribution->parcels[i];
        for (size_t k = 0; k < width && parcel->cell != PARCEL_PAIR; k++)
            sums[parcel->entry * width + k] += distribution->replies[i * width + k];
    }
}
