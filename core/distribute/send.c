/* Finds the element of each charge, and sends its parts to the ranks that own theirs. */
#include "distribute/distribute.h"

#include "shared/inline.h"

#include <math.h>
#include <string.h>

/* With a gap, so that threads share no cache line. */
static size_t cursors_stride(const Distribution *self) {
    return (size_t)self->exchange.to_count + 16;
}

/* Indexed by link, where -1 stands for none. */
static int64_t *cursor_of(const Distribution *self, int thread) {
    return self->cursors + thread * cursors_stride(self) + 1;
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

/* Counts a part's packet, or if `filling` writes it. The packet is the charge, unless `pair` is
 * given. */
INLINE void pack_part(const Distribution *self, const fep3m_charges *charges, int32_t entry,
                      const Part *part, const Packet *pair, int64_t *cursor, bool filling) {
    const Owner *x = &self->owners[0][part->element[0]], *y = &self->owners[1][part->element[1]],
                *z = &self->owners[2][part->element[2]];
    const int64_t index = cursor[self->exchange.link_of[x->rank + y->rank + z->rank]]++;
    if (filling && pair)
        self->packets[index] = *pair;
    else if (filling)
        fill_packet(&self->packets[index], self, charges, entry, part,
                    (z->slot * y->stored + y->slot) * x->stored + x->slot);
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

/* Sets the links' counts. Returns whether any packet has no link. */
static bool count_links(Distribution *self) {
    Exchange *exchange = &self->exchange;
    bool unlinked = false;
    for (int k = 0; k < exchange->to_count; k++)
        exchange->to[k].count = 0;
    for (int thread = 0; thread <= self->mesh->threads; thread++) {
        unlinked |= cursor_of(self, thread)[-1] > 0;
        for (int k = 0; k < exchange->to_count; k++)
            exchange->to[k].count += cursor_of(self, thread)[k];
    }
    return unlinked;
}

/* Turns each thread's counts into the places where its packets begin. */
static void place_cursors(const Distribution *self) {
    for (int k = 0; k < self->exchange.to_count; k++) {
        int64_t next = self->exchange.to[k].first;
        for (int thread = 0; thread <= self->mesh->threads; thread++) {
            const int64_t count = cursor_of(self, thread)[k];
            cursor_of(self, thread)[k] = next;
            next += count;
        }
    }
}

/* Collective. */
static fep3m_code renew_links(Distribution *self) {
    Exchange *exchange = &self->exchange;
    Arena *arena = self->arena;
    exchange_renew(exchange);
    const int64_t total = exchange->total, travelling = total - exchange->to[0].capacity;
    if (total > most_charges(self->mesh))
        (void)refuse_count(self, total);
    else if (ARENA_RESERVE(arena, self->packets, total) &&
             ARENA_RESERVE(arena, self->cell_of, total) && ARENA_RESERVE(arena, self->order, total))
        ARENA_RESERVE(arena, self->replies, travelling * self->width);
    return status_agree(arena->status, exchange->comm);
}

/* Returns whether any pair is close. */
static bool count_packets(Distribution *self, const Frame *frame, const fep3m_charges *charges,
                          DistributeOptions options) {
    const int threads = self->mesh->threads;
    bool close[threads], omits[threads];
    FOR_EACH_THREAD(thread, threads, {
        locate(self, frame, charges->position, portion_of(charges->count, threads, thread));
        close[thread] = any_close(frame, charges, portion_of(charges->pair_count, threads, thread));
    });
    if (options.renew)
        link_to_owners(self, charges->count);
    memset(self->cursors, 0, (threads + 1) * cursors_stride(self) * sizeof(int64_t));
    FOR_EACH_THREAD(thread, threads, {
        omits[thread] = pack_charges(self, charges, options.uncharged, thread, false);
    });
    self->omits_entries = any_thread(omits, threads);
    if (any_thread(close, threads))
        pack_close_pairs(self, frame, charges, false);
    return any_thread(close, threads);
}

fep3m_code send_packets(Distribution *distribution, const Frame *frame,
                        const fep3m_charges *charges, DistributeOptions options) {
    Exchange *exchange = &distribution->exchange;
    const fep3m_charges none = {0};
    if (!ARENA_RESERVE(distribution->arena, distribution->located, charges->count))
        charges = &none;
    const bool has_close = count_packets(distribution, frame, charges, options);
    const bool unlinked = count_links(distribution);
    if (options.renew)
        TRY(renew_links(distribution));
    distribution->fit = unlinked ? FIT_OVERFLOW : exchange_fit(exchange);
    if (distribution->fit == FIT_OVERFLOW) {
        for (int k = 0; k < exchange->to_count; k++)
            exchange->to[k].count = 0;
    } else {
        place_cursors(distribution);
        FOR_EACH_THREAD(thread, distribution->mesh->threads,
                        { pack_charges(distribution, charges, options.uncharged, thread, true); });
        if (has_close)
            pack_close_pairs(distribution, frame, charges, true);
    }
    exchange_send(exchange, distribution->packets, sizeof(Packet) / sizeof(double));
    return FEP3M_OK;
}
