#include "shared/arena.h"

#include <stdlib.h>
#include <string.h>

/* Stands in the ARENA_SLACK bytes before the data. */
struct ArenaBlock {
    ArenaBlock *next;
    size_t bytes;
};

static ArenaBlock *block_of(void *data) {
    return (ArenaBlock *)((char *)data - ARENA_SLACK);
}

void *arena_new(Arena *arena, size_t count, size_t item_size) {
    const double wanted = (double)count * (double)item_size;
    const size_t bytes = (count * item_size + ARENA_SLACK - 1) / ARENA_SLACK * ARENA_SLACK;
    const size_t total = bytes + 2 * (size_t)ARENA_SLACK;
    ArenaBlock *block = wanted < (double)PTRDIFF_MAX ? aligned_alloc(ARENA_SLACK, total) : NULL;
    if (!block) {
        status_record(arena->status, FEP3M_ERROR_MEMORY,
                      "out of memory for a block of %.3g GB: use a coarser mesh or more nodes",
                      wanted * 1e-9);
        return NULL;
    }
    memset(block, 0, total);
    *block = (ArenaBlock){.next = arena->blocks, .bytes = bytes};
    arena->blocks = block;
    arena->bytes += bytes;
    return (char *)block + ARENA_SLACK;
}

static void arena_free(Arena *arena, ArenaBlock *block) {
    ArenaBlock **link = &arena->blocks;
    while (*link != block)
        link = &(*link)->next;
    *link = block->next;
    arena->bytes -= block->bytes;
    free(block);
}

bool arena_reserve(Arena *arena, void *address, size_t count, size_t item_size) {
    void *old;
    memcpy(&old, address, sizeof old);
    if (old && count <= block_of(old)->bytes / item_size)
        return true;
    void *grown = arena_new(arena, count + count / 8 + 256, item_size);
    if (!grown)
        return false;
    if (old) {
        memcpy(grown, old, block_of(old)->bytes);
        arena_free(arena, block_of(old));
    }
    memcpy(address, &grown, sizeof grown);
    return true;
}

bool arena_renew(Arena *arena, char **address, size_t bytes) {
    if (*address && bytes <= block_of(*address)->bytes)
        return true;
    if (*address)
        arena_free(arena, block_of(*address));
    *address = arena_new(arena, bytes, 1);
    return *address != NULL;
}

void arena_release(Arena *arena) {
    while (arena->blocks)
        arena_free(arena, arena->blocks);
}
