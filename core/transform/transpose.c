#include "transform/transpose.h"

#include <limits.h>
#include <string.h>

enum { TAG_TRANSPOSE = 7201 };

static Box common_part(Box own, Box other) {
    Box common;
    for (int d = 0; d < 4; d++) {
        const int own_end = own.first[d] + own.count[d],
                  other_end = other.first[d] + other.count[d];
        const int first = own.first[d] > other.first[d] ? own.first[d] : other.first[d];
        const int end = own_end < other_end ? own_end : other_end;
        common.first[d] = first - own.first[d];
        common.count[d] = end > first ? end - first : 0;
    }
    return common;
}

bool transpose_init(Transpose *transpose, const Stages *stages, int stage, Arena *arena) {
    const Mesh *mesh = stages->mesh;
    const int done = stages->stage[stage].done;
    *transpose = (Transpose){0};
    for (int side = 0; side < 2; side++) {
        const Box own = stages_box(stages, stage + side, done, mesh->rank);
        /* Starting with itself, each rank goes round in another order. */
        for (int k = 0; k < mesh->ranks; k++) {
            const int rank = (mesh->rank + k) % mesh->ranks;
            const Box box = common_part(own, stages_box(stages, stage + !side, done, rank));
            if (box_size(box) == 0)
                continue;
            if (box_size(box) > INT_MAX)
                status_record(arena->status, FEP3M_ERROR_MEMORY,
                              "two ranks would exchange %zu values of the mesh: use more ranks",
                              box_size(box));
            if (!ARENA_RESERVE(arena, transpose->pieces[side], transpose->count[side] + 1))
                return false;
            transpose->pieces[side][transpose->count[side]++] =
                (Piece){rank, box, transpose->size[side]};
            transpose->size[side] += box_size(box);
        }
    }
    return arena->status->code == FEP3M_OK;
}

/* Rows are often a few numbers long, too short for a call of memcpy. */
static inline void copy_row(char *restrict to, const char *restrict from, size_t bytes) {
    if (bytes < 16 || bytes > 128) {
        memcpy(to, from, bytes);
        return;
    }
    for (size_t done = 0; done < bytes - 16; done += 16)
        memcpy(to + done, from + done, 16);
    memcpy(to + bytes - 16, from + bytes - 16, 16);
}

static void copy_modes(const Layers *layers, Box box, Portion modes, char *buffer, bool packing) {
    const ptrdiff_t size = (ptrdiff_t)real_size(layers->single), step = layers->row * size;
    const size_t bytes = box.count[0] * size;
    buffer += modes.first * box.count[2] * box.count[1] * bytes;
    for (int64_t mode = modes.first; mode < modes.end; mode++)
        for (int z = 0; z < box.count[2]; z++) {
            char *row = layers_row(layers, box.first[MODE_AXIS] + (int)mode, box.first[1],
                                   box.first[2] + z);
            row += box.first[0] * size;
            for (int y = 0; y < box.count[1]; y++, row += step, buffer += bytes)
                copy_row(packing ? buffer : row, packing ? row : buffer, bytes);
        }
}

/* A rank's piece for itself comes first on both sides, and goes straight to the receiving buffer.
 */
static char *place_of(const TransposeRoom *room, const Piece *piece, int side, int receiving,
                      bool single) {
    return real_at(room->buffer[piece->rank == room->mesh->rank ? receiving : side], single,
                   (ptrdiff_t)piece->offset);
}

static void copy_pieces(const Transpose *transpose, const TransposeRoom *room, const Layers *layers,
                        int side, int receiving) {
    const int threads = room->mesh->threads;
    FOR_EACH_THREAD(thread, threads, {
        for (int k = 0; k < transpose->count[side]; k++) {
            const Piece *piece = &transpose->pieces[side][k];
            copy_modes(layers, piece->box, portion_of(piece->box.count[MODE_AXIS], threads, thread),
                       place_of(room, piece, side, receiving, layers->single), side != receiving);
        }
    });
}

/* Returns the next free request. */
static MPI_Request *post(const Transpose *transpose, const TransposeRoom *room, int side,
                         int receiving, bool single, MPI_Request *request) {
    MPI_Datatype type = single ? MPI_FLOAT : MPI_DOUBLE;
    for (int k = 0; k < transpose->count[side]; k++) {
        const Piece *piece = &transpose->pieces[side][k];
        char *at = place_of(room, piece, side, receiving, single);
        const int count = (int)box_size(piece->box);
        if (piece->rank == room->mesh->rank)
            continue;
        if (side == receiving)
            MPI_Irecv(at, count, type, piece->rank, TAG_TRANSPOSE, room->mesh->comm, request++);
        else
            MPI_Isend(at, count, type, piece->rank, TAG_TRANSPOSE, room->mesh->comm, request++);
    }
    return request;
}

void transpose_run(const Transpose *transpose, const TransposeRoom *room, const Layers layers[2],
                   bool forward) {
    const int to = forward, from = !forward;
    MPI_Request *end = post(transpose, room, to, to, layers->single, room->requests);
    copy_pieces(transpose, room, &layers[from], from, to);
    end = post(transpose, room, from, to, layers->single, end);
    backlog_wait(room->backlog, (int)(end - room->requests), room->requests);
    copy_pieces(transpose, room, &layers[to], to, to);
}
