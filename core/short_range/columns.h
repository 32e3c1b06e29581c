/* The points of a halo, sorted into columns along z; the members' columns are cut into clusters.
 * Only columns that hold points exist, so empty space costs nothing. */
#ifndef FEP3M_SHORT_RANGE_COLUMNS_H
#define FEP3M_SHORT_RANGE_COLUMNS_H

#include "short_range/halo.h"

/* Atoms that meet each partner together. With 8, fewer pairs are beyond the cutoff, but it is
 * slower. */
enum { CLUSTER_SIZE = 16 };

/* Ticks from the origin up to which ticks_of holds. */
#define MOST_TICKS 0x1p50

/* A coordinate in ticks, modulo 2^32. The difference of two is exact wherever they are. */
static inline uint32_t ticks_of(double x, double per_tick) {
    const double rounded = x * per_tick + 0x1.8p52;
    uint64_t bits;
    __builtin_memcpy(&bits, &rounded, sizeof bits);
    return (uint32_t)bits;
}

/* A point's place in the sorted order is its slot. */
typedef struct {
    int32_t x, y;
    int32_t first, first_cluster; /* a column ends where the next begins */
} Column;

typedef struct {
    int32_t first, count;
} Cluster;

typedef struct {
    double width;      /* that the next sort should aim at; 0 before the first */
    double spacing[3]; /* of the columns, and of the levels within them */
    /* Those of the members, ordered by y and x; then those of the ghosts; then an empty one. */
    Column *columns;
    int32_t member_columns, column_count;
    Cluster *clusters;
    int32_t cluster_count;

    /* For each slot; the members have the first ones. */
    int32_t *point, *level, *kind;
    uint32_t *ticks[3];
} Columns;

/* No cluster is taller or wider than `range`. Fails on this rank alone. */
fep3m_code columns_sort(Columns *columns, const Halo *halo, double range, double tick);

#endif
