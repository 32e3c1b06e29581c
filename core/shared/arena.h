/* Memory that is counted, and released all at once by its owner. */
#ifndef FEP3M_ARENA_H
#define FEP3M_ARENA_H

#include "shared/status.h"

#include <stdbool.h>

/* Every block is aligned to, and followed by, this many zeroed bytes, so that a vector kernel may
 * read past the end of its data. */
enum { ARENA_SLACK = 128 };

typedef struct ArenaBlock ArenaBlock;

typedef struct {
    Status *status; /* takes the message when memory runs out */
    ArenaBlock *blocks;
    size_t bytes;
} Arena;

/* Zeroed room for `count` items, or null with the failure recorded. */
void *arena_new(Arena *arena, size_t count, size_t item_size);
#define ARENA_NEW(arena, type, count) ((type *)arena_new(arena, count, sizeof(type)))

/* Makes the block at `*address` (null at first) hold `count` items, keeping its contents. It grows
 * with room to spare, so that a count that fluctuates stops allocating. */
bool arena_reserve(Arena *arena, void *address, size_t count, size_t item_size);
#define ARENA_RESERVE(arena, pointer, count)                                                       \
    arena_reserve(arena, (void *)&(pointer), count, sizeof *(pointer))

/* Makes the block at `*address` (null at first) hold `bytes`, with no room to spare. If it has to
 * grow, it loses its contents. */
bool arena_renew(Arena *arena, char **address, size_t bytes);

void arena_release(Arena *arena);

#endif
