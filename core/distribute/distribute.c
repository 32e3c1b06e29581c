#include "distribute/distribute.h"

#include "shared/inline.h"

#include <math.h>
#include <string.h>

/* Whole cache lines, so that threads do not share any. */
static size_t cursors_stride(const Mesh *mesh) {
    return ((size_t)mesh->ranks + 15) / 16 * 16;
}

static int64_t *cursor_of(const Distribution *self, int thread) {
    return self->cursors + thread * cursors_stride(self->mesh);
}

fep3m_code distribution_init(Distribution *distribution, const Mesh *mesh, bool whole_halo,
                             Arena *arena) {
    *distribution = (Distribution){.mesh = mesh, .arena = arena};
    TRY(exchange_init(&distribution->exchange, mesh->comm, arena));
    if (!find_destinations(distribution, whole_halo))
        return FEP3M_ERROR_MEMORY;
    distribution->cursors = ARENA_NEW(arena, int64_t, cursors_stride(mesh) * (mesh->threads + 1));
    distribution->shared_range = ARENA_NEW(arena, Portion, mesh->threads);
    distribution->cells.start = ARENA_NEW(arena, int32_t, mesh_stored(mesh) + 2);
    return arena->status->code;
}

/* What locating a charge needs to know of one axis. */
typedef struct {
    double row[3]; /* from a vector in the user's unit to elements */
    int count;
    bool periodic;
    int first, last; /* the elements with no overlap below, and above; or none */
} Locator;

/* Returns the flags for the faces across which the charge is shared. */
INLINE int locate_along(const Locator *axis, double along, double overlap, int *element,
                        double *local) {
    const int count = axis->count;
    if (__builtin_expect(along >= 0 && along < count, 1)) {
        *element = (int)along;
    } else {
        if (axis->periodic)
            along -= count * floor(along / count);
        along = fmin(fmax(along, -MAX_OVERLAP), count + MAX_OVERLAP);
        *element = along < count ? (int)along : count - 1;
    }
    *local = along - *element;
    return FACE_LOWER * ((*local < overlap) & (*element != axis->first)) +
           FACE_UPPER * ((*local > 1 - overlap) & (*element != axis->last));
}

static void locate(const Distribution *self, const Frame *frame, const double *position,
                   Portion entries) {
    const double overlap = self->mesh->overlap;
    const double origin[3] = {frame->origin[0], frame->origin[1], frame->origin[2]};
    Locator axis[3];
    for (int d = 0; d < 3; d++) {
        const int count = self->mesh->axis[d].count;
        const bool periodic = frame->period[d] > 0;
        axis[d] = (Locator){{0}, count, periodic, periodic ? -1 : 0, periodic ? -1 : count - 1};
        for (int a = d; a < 3; a++)
            axis[d].row[a] = frame->shape.inverse[d][a] * frame->per_unit;
    }
    for (int64_t i = entries.first; i < entries.end; i++) {
        Part *part = &self->located[i];
        int faces = 0;
        for (int d = 0; d < 3; d++) {
            double along = axis[d].row[d] * (position[3 * i + d] - origin[d]);
            for (int a = d + 1; a < 3; a++)
                along += axis[d].row[a] * (position[3 * i + a] - origin[a]);
            faces |= locate_along(&axis[d], along, overlap, &part->element[d], &part->local[d])
                     << FACE_BITS * d;
        }
        part->faces = (Faces)faces;
    }
}

/* The bits of the axes along which a charge is shared. */
INLINE int shared_axes(Faces faces) {
    const int either = faces | faces >> 1;
    return (either & 1) | (either >> 1 & 2) | (either >> 2 & 4);
}

/* The part beyond the faces of these axes. */
INLINE Part part_across(const Mesh *mesh, Part part, int axes) {
    for (int d = 0; d < 3; d++) {
        const int crosses = axes >> d & 1, side = crosses * shared_side(part.faces, d);
        const int element = part.element[d] + side, count = mesh->axis[d].count;
        part.element[d] = element < 0 ? count - 1 : element == count ? 0 : element;
        part.local[d] -= side;
        part.faces ^= crosses * (FACE_LOWER | FACE_UPPER) << FACE_BITS * d;
    }
    part.faces |= PART_OUTSIDE;
    return part;
}

static int64_t id_of(const Distribution *self, const fep3m_charges *charges, int32_t entry) {
    return charges->id ? charges->id[entry] : (int64_t)self->mesh->rank << 32 | entry;
}

INLINE void fill_packet(Packet *packet, const Distribution *self, const fep3m_charges *charges,
                        int32_t entry, const Part *part, int32_t cell) {
    for (int d = 0; d < 3; d++)
        packet->local[d] = part->local[d];
    packet->faces = part->faces;
    packet->charge = charges->charge[entry];
    packet->id = id_of(self, charges, entry);
    packet->cell = cell;
    packet->entry = entry;
}

/* Counts a part's packet, or if `filling` writes it, for every rank that stores its element. The
 * packet is the charge, unless `pair` is given. */
INLINE void pack_part(const Distribution *self, const fep3m_charges *charges, int32_t entry,
                      const Part *part, const Packet *pair, int64_t *cursor, bool filling) {
    const int *element = part->element;
    if (!pair && portion_has(self->interior[0], element[0]) &&
        portion_has(self->interior[1], element[1]) && portion_has(self->interior[2], element[2])) {
        const MeshAxis *axis = self->mesh->axis;
        const int64_t index = cursor[self->mesh->rank]++;
        if (filling)
            fill_packet(&self->packets[index], self, charges, entry, part,
                        (int32_t)mesh_cell(self->mesh, element[0] - axis[0].stored_first,
                                           element[1] - axis[1].stored_first,
                                           element[2] - axis[2].stored_first));
        return;
    }
    const Destination *begin[3], *end[3];
    for (int d = 0; d < 3; d++) {
        begin[d] = self->destinations[d] + self->first_destination[d][element[d]];
        end[d] = self->destinations[d] + self->first_destination[d][element[d] + 1];
    }
    for (const Destination *x = begin[0]; x < end[0]; x++)
        for (const Destination *y = begin[1]; y < end[1]; y++)
            for (const Destination *z = begin[2]; z < end[2]; z++) {
                const int64_t index = cursor[mesh_rank_of(self->mesh, x->part, y->part, z->part)]++;
                if (filling && pair)
                    self->packets[index] = *pair;
                else if (filling)
                    fill_packet(&self->packets[index], self, charges, entry, part,
                                (z->slot * y->stored + y->slot) * x->stored + x->slot);
            }
}

INLINE void pack(const Distribution *self, const fep3m_charges *charges, int32_t entry,
                 const Packet *pair, int64_t *cursor, bool filling) {
    const Part *inside = &self->located[entry];
    const int axes = shared_axes(inside->faces);
    if (self->mesh->ranks == 1 && !filling) {
        *cursor += 1 << ((axes & 1) + (axes >> 1 & 1) + (axes >> 2));
        return;
    }
    pack_part(self, charges, entry, inside, pair, cursor, filling);
    for (int subset = axes; subset; subset = (subset - 1) & axes) {
        const Part outside = part_across(self->mesh, *inside, subset);
        pack_part(self, charges, entry, &outside, pair, cursor, filling);
    }
}

/* Returns whether any entry was left out. */
INLINE bool pack_charges(const Distribution *self, const fep3m_charges *charges, bool uncharged,
                         int thread, bool filling) {
    const Portion entries = portion_of(charges->count, self->mesh->threads, thread);
    int64_t *cursor = cursor_of(self, thread);
    bool omits = false;
    for (int32_t i = (int32_t)entries.first; i < entries.end; i++) {
        if (charges->charge[i] == 0 && !uncharged)
            omits = true;
        else
            pack(self, charges, i, NULL, cursor, filling);
    }
    return omits;
}

static inline bool is_close(const Frame *frame, const fep3m_charges *charges,
                            const fep3m_pair *pair) {
    const double limit = 1.01 * frame->soft * frame->soft; /* generous: the near sum decides */
    double gap[3];
    return frame_separation(frame, charges, pair, gap) < limit;
}

static bool any_close(const Frame *frame, const fep3m_charges *charges, Portion pairs) {
    for (int64_t k = pairs.first; k < pairs.end; k++)
        if (is_close(frame, charges, &charges->pairs[k]))
            return true;
    return false;
}

static void pack_close_pairs(const Distribution *self, const Frame *frame,
                             const fep3m_charges *charges, bool filling) {
    for (const fep3m_pair *pair = charges->pairs; pair < charges->pairs + charges->pair_count;
         pair++) {
        if (!is_close(frame, charges, pair))
            continue;
        const int32_t entry[2] = {pair->first, pair->second};
        for (int end = 0; end < 2; end++) {
            if (entry[end] >= charges->count)
                continue;
            const Packet packet = {.partner = id_of(self, charges, entry[!end]),
                                   .weight = pair->weight,
                                   .id = id_of(self, charges, entry[end]),
                                   .cell = PACKET_PAIR};
            pack(self, charges, entry[end], &packet, cursor_of(self, self->mesh->threads), filling);
        }
    }
}

/* Turns each thread's counts into the places where its packets begin. */
static void plan_exchange(Distribution *self) {
    Exchange *exchange = &self->exchange;
    const int threads = self->mesh->threads + 1;
    for (int rank = 0; rank < exchange->ranks; rank++) {
        exchange->cursor[rank] = 0;
        for (int thread = 0; thread < threads; thread++)
            exchange->cursor[rank] += cursor_of(self, thread)[rank];
    }
    exchange_plan(exchange);
    for (int rank = 0; rank < exchange->ranks; rank++)
        for (int thread = 0; thread < threads; thread++) {
            const int64_t count = cursor_of(self, thread)[rank];
            cursor_of(self, thread)[rank] = exchange->cursor[rank];
            exchange->cursor[rank] += count;
        }
}

static fep3m_code reserve_packets(Distribution *self, int wants) {
    const int64_t total = self->exchange.total;
    if (total > INT32_MAX)
        return FAIL(self->arena->status, FEP3M_ERROR_MEMORY,
                    "one rank would handle %lld charges, and its limit is %d: use more ranks",
                    (long long)total, INT32_MAX);
    if (!ARENA_RESERVE(self->arena, self->packets, total) ||
        !ARENA_RESERVE(self->arena, self->replies,
                       self->mesh->ranks > 1 ? total * sum_width(wants) : 0))
        return FEP3M_ERROR_MEMORY;
    return FEP3M_OK;
}

fep3m_code distribute(Distribution *distribution, const Frame *frame, const fep3m_charges *charges,
                      DistributeOptions options) {
    Exchange *exchange = &distribution->exchange;
    Status *status = distribution->arena->status;
    const int threads = distribution->mesh->threads;
    memset(distribution->cursors, 0,
           (threads + 1) * cursors_stride(distribution->mesh) * sizeof(int64_t));
    const bool has_room = ARENA_RESERVE(distribution->arena, distribution->located, charges->count);
    bool close[threads], omits[threads];
    FOR_EACH_THREAD(thread, threads) {
        omits[thread] = close[thread] = false;
        if (!has_room) /* which is agreed below */
            continue;
        locate(distribution, frame, charges->position, portion_of(charges->count, threads, thread));
        omits[thread] = pack_charges(distribution, charges, options.uncharged, thread, false);
        close[thread] = any_close(frame, charges, portion_of(charges->pair_count, threads, thread));
    }
    distribution->omits_entries = any_thread(omits, threads);
    const bool has_close = any_thread(close, threads);
    if (has_close)
        pack_close_pairs(distribution, frame, charges, false);
    plan_exchange(distribution);
    reserve_packets(distribution, options.wants);
    TRY(status_agree(status, exchange->comm));

    FOR_EACH_THREAD(thread, threads) {
        pack_charges(distribution, charges, options.uncharged, thread, true);
    }
    if (has_close)
        pack_close_pairs(distribution, frame, charges, true);
    exchange_send(exchange, distribution->packets, sizeof(Packet) / sizeof(double));
    sort_packets(distribution, options);
    return status_agree(status, exchange->comm);
}
