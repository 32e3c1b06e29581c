#include "distribute/distribute.h"

#include "shared/inline.h"

#include <math.h>
#include <string.h>

/* Whole cache lines, so that threads do not share any. */
static size_t cursors_stride(const Mesh *mesh) {
    return ((size_t)mesh->ranks + 15) / 16 * 16;
}

static int64_t *cursor_of(const Distribution *self, int share) {
    return self->cursors + share * cursors_stride(self->mesh);
}

fep3m_code distribution_init(Distribution *distribution, const Mesh *mesh, bool whole_halo,
                             Arena *arena) {
    *distribution = (Distribution){.mesh = mesh, .arena = arena};
    TRY(exchange_init(&distribution->exchange, mesh->comm, arena));
    if (!find_holders(distribution, whole_halo))
        return FEP3M_ERROR_MEMORY;
    distribution->cursors = ARENA_NEW(arena, int64_t, cursors_stride(mesh) * (mesh->threads + 1));
    distribution->cells.start = ARENA_NEW(arena, int32_t, mesh_stored(mesh) + 2);
    return arena->status->code;
}

INLINE void locate(const Mesh *mesh, const Frame *frame, const double position[3], int element[3],
                   double local[3]) {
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

static int64_t id_of(const Distribution *self, const fep3m_charges *charges, int32_t entry) {
    return charges->id ? charges->id[entry] : (int64_t)self->mesh->rank << 32 | entry;
}

INLINE void fill_parcel(Parcel *parcel, const Distribution *self, const fep3m_charges *charges,
                        int32_t entry, const double local[3], int32_t cell) {
    for (int d = 0; d < 3; d++)
        parcel->local[d] = local[d];
    parcel->charge = charges->charge[entry];
    parcel->id = id_of(self, charges, entry);
    parcel->cell = cell;
    parcel->entry = entry;
}

/* Counts the entry's parcel, or if `filling` files it, for every rank that stores its element. The
 * parcel is the charge, unless `pair` is given. */
INLINE void post(const Distribution *self, const Frame *frame, const fep3m_charges *charges,
                 int32_t entry, const Parcel *pair, int64_t *cursor, bool filling) {
    int element[3];
    double local[3];
    locate(self->mesh, frame, charges->position + 3 * (size_t)entry, element, local);
    if (!pair && portion_has(self->unshared[0], element[0]) &&
        portion_has(self->unshared[1], element[1]) && portion_has(self->unshared[2], element[2])) {
        const MeshAxis *axis = self->mesh->axis;
        const int64_t index = cursor[self->mesh->rank]++;
        if (filling)
            fill_parcel(&self->parcels[index], self, charges, entry, local,
                        (int32_t)mesh_cell(self->mesh, element[0] - axis[0].stored_first,
                                           element[1] - axis[1].stored_first,
                                           element[2] - axis[2].stored_first));
        return;
    }
    const Holder *begin[3], *end[3];
    for (int d = 0; d < 3; d++) {
        begin[d] = self->holders[d] + self->first_holder[d][element[d]];
        end[d] = self->holders[d] + self->first_holder[d][element[d] + 1];
    }
    for (const Holder *x = begin[0]; x < end[0]; x++)
        for (const Holder *y = begin[1]; y < end[1]; y++)
            for (const Holder *z = begin[2]; z < end[2]; z++) {
                const int64_t index = cursor[mesh_rank_of(self->mesh, x->part, y->part, z->part)]++;
                if (filling && pair)
                    self->parcels[index] = *pair;
                else if (filling)
                    fill_parcel(&self->parcels[index], self, charges, entry, local,
                                (z->slot * y->stored + y->slot) * x->stored + x->slot);
            }
}

INLINE void post_charges(const Distribution *self, const Frame *frame, const fep3m_charges *charges,
                         bool uncharged, int share, bool filling) {
    const Portion entries = portion_of(charges->count, self->mesh->threads, share);
    int64_t *cursor = cursor_of(self, share);
    for (int32_t i = (int32_t)entries.first; i < entries.end; i++) {
        if (charges->charge[i] == 0 && !uncharged)
            continue;
        if (self->mesh->ranks == 1 && !filling)
            ++*cursor;
        else
            post(self, frame, charges, i, NULL, cursor, filling);
    }
}

static inline bool is_close(const Frame *frame, const fep3m_charges *charges,
                            const fep3m_pair *pair) {
    const double limit = 1.01 * frame->soft * frame->soft; /* generous: the near sum decides */
    double gap[3];
    return frame_separation(frame, charges->position + 3 * (size_t)pair->first,
                            charges->position + 3 * (size_t)pair->second, gap) < limit;
}

static bool any_close(const Frame *frame, const fep3m_charges *charges, Portion pairs) {
    for (int64_t k = pairs.first; k < pairs.end; k++)
        if (is_close(frame, charges, &charges->pairs[k]))
            return true;
    return false;
}

static void post_close_pairs(const Distribution *self, const Frame *frame,
                             const fep3m_charges *charges, bool filling) {
    for (const fep3m_pair *pair = charges->pairs; pair < charges->pairs + charges->pair_count;
         pair++) {
        if (!is_close(frame, charges, pair))
            continue;
        const int32_t entry[2] = {pair->first, pair->second};
        for (int end = 0; end < 2; end++) {
            if (entry[end] >= charges->count)
                continue;
            const Parcel parcel = {.partner = id_of(self, charges, entry[!end]),
                                   .weight = pair->weight,
                                   .id = id_of(self, charges, entry[end]),
                                   .cell = PARCEL_PAIR};
            post(self, frame, charges, entry[end], &parcel, cursor_of(self, self->mesh->threads),
                 filling);
        }
    }
}

/* Turns each share's counts into the places where its parcels begin. */
static void plan_exchange(Distribution *self) {
    Exchange *exchange = &self->exchange;
    const int shares = self->mesh->threads + 1;
    for (int rank = 0; rank < exchange->ranks; rank++) {
        exchange->cursor[rank] = 0;
        for (int share = 0; share < shares; share++)
            exchange->cursor[rank] += cursor_of(self, share)[rank];
    }
    exchange_plan(exchange);
    for (int rank = 0; rank < exchange->ranks; rank++)
        for (int share = 0; share < shares; share++) {
            const int64_t count = cursor_of(self, share)[rank];
            cursor_of(self, share)[rank] = exchange->cursor[rank];
            exchange->cursor[rank] += count;
        }
}

static fep3m_code reserve_parcels(Distribution *self, int wants) {
    const int64_t total = self->exchange.total;
    if (total > INT32_MAX)
        return FAIL(self->arena->status, FEP3M_ERROR_MEMORY,
                    "one rank would handle %lld charges, and its limit is %d: use more ranks",
                    (long long)total, INT32_MAX);
    if (!ARENA_RESERVE(self->arena, self->parcels, total) ||
        !ARENA_RESERVE(self->arena, self->replies,
                       self->mesh->ranks > 1 ? total * sum_width(wants) : 0))
        return FEP3M_ERROR_MEMORY;
    return FEP3M_OK;
}

fep3m_code distribute(Distribution *distribution, const Frame *frame, const fep3m_charges *charges,
                      Shipment shipment) {
    Exchange *exchange = &distribution->exchange;
    Status *status = distribution->arena->status;
    const int shares = distribution->mesh->threads;
    memset(distribution->cursors, 0,
           (shares + 1) * cursors_stride(distribution->mesh) * sizeof(int64_t));
    bool close[shares];
    FOR_EACH_SHARE(share, shares) {
        post_charges(distribution, frame, charges, shipment.uncharged, share, false);
        close[share] = any_close(frame, charges, portion_of(charges->pair_count, shares, share));
    }
    const bool has_close = any_share(close, shares);
    if (has_close)
        post_close_pairs(distribution, frame, charges, false);
    plan_exchange(distribution);
    reserve_parcels(distribution, shipment.wants);
    TRY(status_agree(status, exchange->comm));

    FOR_EACH_SHARE(share, shares) {
        post_charges(distribution, frame, charges, shipment.uncharged, share, true);
    }
    if (has_close)
        post_close_pairs(distribution, frame, charges, true);
    exchange_send(exchange, distribution->parcels, sizeof(Parcel) / sizeof(double));
    sort_parcels(distribution, shipment);
    return status_agree(status, exchange->comm);
}
