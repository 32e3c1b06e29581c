/* A few charges laid out for vectors, with their sums. */
#ifndef FEP3M_OUTLIERS_TILE_H
#define FEP3M_OUTLIERS_TILE_H

#include "shared/cells.h"

enum { TILE = 256, TILE_PADDING = 8 };

/* Its last vector is filled with uncharged copies. */
typedef struct {
    int count, width;
    double position[3][TILE], charge[TILE], sum[SUM_COUNT][TILE];
} Tile;

static inline void tile_clear(Tile *tile, int width) {
    tile->count = 0;
    tile->width = width;
}

static inline void tile_push(Tile *tile, const double x[3], double charge) {
    const int first = tile->count++;
    for (int i = first; i < first + (first % TILE_PADDING ? 1 : TILE_PADDING); i++) {
        for (int a = 0; a < 3; a++)
            tile->position[a][i] = x[a];
        tile->charge[i] = i == first ? charge : 0;
        for (int k = 0; k < tile->width; k++)
            tile->sum[k][i] = 0;
    }
}

static inline void tile_add_sums(const Tile *tile, int i, double *sums) {
    for (int k = 0; k < tile->width; k++)
        sums[k] += tile->sum[k][i];
}

/* Some of a list of charges. */
typedef struct {
    const double *position, *charge;
    double *sums; /* `width` for each */
    int width;
    int32_t *entries; /* or null for the first `count` */
    int64_t count;
} Points;

static inline size_t points_entry(const Points *points, int64_t i) {
    return points->entries ? (size_t)points->entries[i] : (size_t)i;
}

/* Takes as many as fit, from number `first` on. */
static inline void tile_take(Tile *tile, const Points *points, int64_t first) {
    tile_clear(tile, points->width);
    for (int64_t i = first; i < points->count && i < first + TILE; i++) {
        const size_t entry = points_entry(points, i);
        tile_push(tile, points->position + 3 * entry, points->charge[entry]);
    }
}

static inline void tile_give(const Tile *tile, const Points *points, int64_t first) {
    for (int i = 0; i < tile->count; i++)
        tile_add_sums(tile, i, points->sums + points_entry(points, first + i) * points->width);
}

#endif
