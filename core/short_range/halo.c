#include "short_range/halo.h"

#include <string.h>

enum { TAG_HALO = 7101, MOST_POINTS = 1 << 28 };

static Bounds own_bounds(const Halo *halo, const Lattice *lattice) {
    Bounds bounds = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    for (int32_t m = 0; m < halo->members; m++) {
        double s[3];
        lattice_fractions(lattice, halo->position[m], s);
        for (int d = 0; d < 3; d++) {
            bounds.low[d] = s[d] < bounds.low[d] ? s[d] : bounds.low[d];
            bounds.high[d] = s[d] > bounds.high[d] ? s[d] : bounds.high[d];
        }
    }
    return bounds;
}

/* The whole numbers from `low` to `high`; along an axis that does not repeat, only 0 counts. */
static inline bool cells_between(double low, double high, bool periodic, int32_t range[2]) {
    if (!periodic) {
        range[0] = range[1] = 0;
        return low <= 0 && high >= 0;
    }
    range[0] = (int32_t)low + (low > (int32_t)low);
    range[1] = (int32_t)high - (high < (int32_t)high);
    return range[0] <= range[1];
}

/* Both ranks must find the same, so they put themselves in the same order. */
static bool are_neighbours(const Halo *halo, const Lattice *lattice, const double margin[3],
                           int other) {
    const Bounds *a = &halo->bounds[other < halo->rank ? other : halo->rank];
    const Bounds *b = &halo->bounds[other < halo->rank ? halo->rank : other];
    bool near = a->low[0] <= a->high[0] && b->low[0] <= b->high[0];
    for (int d = 0; d < 3 && near; d++)
        near = cells_between(a->low[d] - b->high[d] - margin[d], a->high[d] - b->low[d] + margin[d],
                             lattice->periodic[d], (int32_t[2]){0});
    return near;
}

/* Whether this rank, moved by `cells`, lies ahead of the other along a direction that no lattice
 * vector is square to. From the other side the sum is exactly the opposite. */
static inline bool lies_ahead(const Halo *halo, const Lattice *lattice, int other,
                              const int32_t cells[3]) {
    static const double direction[3] = {1, M_PI, M_PI * M_PI};
    const Bounds *own = &halo->bounds[halo->rank], *theirs = &halo->bounds[other];
    double lead = 0;
    for (int d = 0; d < 3; d++)
        lead += direction[d] * lattice->edge[d][d] *
                ((own->low[d] + own->high[d]) - (theirs->low[d] + theirs->high[d]) + 2 * cells[d]);
    const int32_t last = cells[2] ? cells[2] : cells[1] ? cells[1] : cells[0];
    return other == halo->rank ? last > 0 : lead != 0 ? lead > 0 : halo->rank > other;
}

static fep3m_code refuse_size(const Halo *halo) {
    return FAIL(
        halo->arena->status, FEP3M_ERROR_MEMORY,
        "a rank has over %d atoms and images within the short-range cutoff: use more ranks, "
        "or a larger box",
        MOST_POINTS);
}

static fep3m_code export_member(Halo *halo, const Lattice *lattice, int other, int32_t member,
                                int32_t range[3][2]) {
    Translated image = {member, {0}};
    int32_t *n = image.cells;
    for (n[2] = range[2][0]; n[2] <= range[2][1]; n[2]++)
        for (n[1] = range[1][0]; n[1] <= range[1][1]; n[1]++)
            for (n[0] = range[0][0]; n[0] <= range[0][1]; n[0]++) {
                if (!lies_ahead(halo, lattice, other, n))
                    continue;
                if (halo->export_count >= MOST_POINTS)
                    return refuse_size(halo);
                if (halo->export_count % 256 == 0 &&
                    !ARENA_RESERVE(halo->arena, halo->exports, halo->export_count + 256))
                    return FEP3M_ERROR_MEMORY;
                halo->exports[halo->export_count++] = image;
            }
    return FEP3M_OK;
}

static fep3m_code export_to(Halo *halo, const Lattice *lattice, const double margin[3], int other) {
    const Bounds *theirs = &halo->bounds[other];
    for (int32_t m = 0; m < halo->members; m++) {
        double s[3];
        int32_t range[3][2];
        lattice_fractions(lattice, halo->position[m], s);
        bool near = true;
        for (int d = 0; d < 3 && near; d++)
            near =
                cells_between(theirs->low[d] - margin[d] - s[d], theirs->high[d] + margin[d] - s[d],
                              lattice->periodic[d], range[d]);
        if (near)
            TRY(export_member(halo, lattice, other, m, range));
    }
    return FEP3M_OK;
}

/* This rank is its own last neighbour. After a failure the neighbours are still all listed. */
static void list_exports(Halo *halo, const Lattice *lattice, double range, int ranks) {
    double margin[3], images = halo->members;
    for (int d = 0; d < 3; d++) {
        margin[d] = range * lattice_slope(lattice, d);
        images *= lattice->periodic[d] ? fmax(2 * margin[d], 1) : 1;
        margin[d] = lattice->periodic[d] ? fmin(margin[d], MOST_POINTS) : margin[d];
    }
    bool failed = images > MOST_POINTS && refuse_size(halo) != FEP3M_OK;
    halo->neighbour_count = 0;
    halo->export_count = 0;
    for (int k = 1; k <= ranks; k++) {
        const int other = (halo->rank + k) % ranks;
        if (k < ranks && !are_neighbours(halo, lattice, margin, other))
            continue;
        const int64_t first = halo->export_count;
        failed = failed || export_to(halo, lattice, margin, other) != FEP3M_OK;
        halo->neighbours[halo->neighbour_count++] =
            (Neighbour){.rank = other, .sent = {first, halo->export_count}};
    }
}

static int64_t length_of(Portion portion) {
    return portion.end - portion.first;
}

static void learn_counts(Halo *halo) {
    const int others = halo->neighbour_count - 1;
    for (int k = 0; k < others; k++) {
        Neighbour *neighbour = &halo->neighbours[k];
        MPI_Irecv(&neighbour->received, 2, MPI_INT64_T, neighbour->rank, TAG_HALO, halo->comm,
                  &halo->requests[k]);
        MPI_Isend(&neighbour->sent, 2, MPI_INT64_T, neighbour->rank, TAG_HALO, halo->comm,
                  &halo->requests[others + k]);
    }
    MPI_Waitall(2 * others, halo->requests, MPI_STATUSES_IGNORE);
    halo->neighbours[others].received = halo->neighbours[others].sent;
    int64_t ghosts = 0;
    for (int k = 0; k <= others; k++) {
        Portion *received = &halo->neighbours[k].received;
        *received = (Portion){ghosts, ghosts + length_of(*received)};
        ghosts = received->end;
    }
    if (halo->members + ghosts > MOST_POINTS)
        (void)refuse_size(halo);
    else
        halo->points = (int32_t)(halo->members + ghosts);
}

/* Moves items between the buffer, where they are in the order of the exports, and the ghosts. The
 * rank's own images are left to the caller. */
static void exchange(const Halo *halo, void *ghosts, int bytes, bool to_ghosts) {
    int posted = 0;
    for (int k = 0; k < halo->neighbour_count - 1; k++)
        for (int of_ghosts = 0; of_ghosts < 2; of_ghosts++) {
            const Neighbour *neighbour = &halo->neighbours[k];
            const Portion items = of_ghosts ? neighbour->received : neighbour->sent;
            char *at = (char *)(of_ghosts ? ghosts : halo->buffer) + items.first * bytes;
            const int words = (int)(length_of(items) * (bytes / 8));
            if (words > 0 && of_ghosts == to_ghosts)
                MPI_Irecv(at, words, MPI_INT64_T, neighbour->rank, TAG_HALO, halo->comm,
                          &halo->requests[posted++]);
            else if (words > 0)
                MPI_Isend(at, words, MPI_INT64_T, neighbour->rank, TAG_HALO, halo->comm,
                          &halo->requests[posted++]);
        }
    MPI_Waitall(posted, halo->requests, MPI_STATUSES_IGNORE);
}

static const Neighbour *own_images(const Halo *halo) {
    return &halo->neighbours[halo->neighbour_count - 1];
}

/* Export e of the rank's own images is the point e plus this. */
static int64_t own_offset(const Halo *halo) {
    return halo->members + own_images(halo)->received.first - own_images(halo)->sent.first;
}

static void send_labels(Halo *halo) {
    const int64_t sent = own_images(halo)->sent.first, offset = own_offset(halo);
    Label *buffer = (Label *)halo->buffer;
    for (int64_t e = 0; e < halo->export_count; e++)
        *(e < sent ? &buffer[e] : &halo->label[e + offset]) = halo->label[halo->exports[e].index];
    exchange(halo, halo->label + halo->members, sizeof(Label), true);
}

fep3m_code halo_build(Halo *halo, const Lattice *lattice, double range) {
    Arena *arena = halo->arena;
    int ranks;
    MPI_Comm_size(halo->comm, &ranks);
    ARENA_RESERVE(arena, halo->bounds, ranks);
    ARENA_RESERVE(arena, halo->neighbours, ranks);
    arena_reserve(arena, (void *)&halo->requests, 2 * (size_t)ranks, sizeof(MPI_Request));
    TRY(status_agree(arena->status, halo->comm));

    const Bounds own = own_bounds(halo, lattice);
    MPI_Allgather(&own, 6, MPI_DOUBLE, halo->bounds, 6, MPI_DOUBLE, halo->comm);
    halo->widest = 0;
    for (const Bounds *bounds = halo->bounds; bounds < halo->bounds + ranks; bounds++)
        for (int d = 0; d < 3; d++)
            halo->widest =
                fmax(halo->widest, (bounds->high[d] - bounds->low[d]) * lattice->edge[d][d]);
    list_exports(halo, lattice, range, ranks);
    learn_counts(halo);
    ARENA_RESERVE(arena, halo->label, halo->points);
    ARENA_RESERVE(arena, halo->position, halo->points);
    ARENA_RESERVE(arena, halo->sums, halo->points);
    ARENA_RESERVE(arena, halo->buffer, own_images(halo)->sent.first);
    TRY(status_agree(arena->status, halo->comm));
    send_labels(halo);
    halo_send_positions(halo, lattice);
    return FEP3M_OK;
}

void halo_send_positions(Halo *halo, const Lattice *lattice) {
    const int64_t sent = own_images(halo)->sent.first, offset = own_offset(halo);
    double(*buffer)[3] = (double(*)[3])halo->buffer;
    FOR_EACH_THREAD(thread, halo->threads, {
        const Lattice local = *lattice;
        const Portion exports = portion_of(halo->export_count, halo->threads, thread);
        for (int64_t e = exports.first; e < exports.end; e++)
            lattice_translate(&local, halo->position[halo->exports[e].index],
                              halo->exports[e].cells,
                              e < sent ? buffer[e] : halo->position[e + offset]);
    });
    exchange(halo, halo->position + halo->members, sizeof *buffer, true);
}

void halo_return_sums(Halo *halo) {
    const int64_t sent = own_images(halo)->sent.first, offset = own_offset(halo);
    exchange(halo, halo->sums + halo->members, sizeof *halo->sums, false);
    for (int64_t e = 0; e < halo->export_count; e++) {
        const double *restrict from = e < sent ? halo->buffer[e] : halo->sums[e + offset];
        double *restrict to = halo->sums[halo->exports[e].index];
        for (int k = 0; k < 4; k++)
            to[k] += from[k];
    }
}
