#include "short_range/columns.h"

#include <string.h>

enum { LEVELS_PER_WIDTH = 16, NARROWEST = 16, RADIX_BITS = 11 };

/* The arrays of the result serve as scratch until they are filled: `ticks` holds each point's
 * column and level. */
static uint32_t *const *keys_of(const Columns *columns) {
    return columns->ticks;
}

/* Lays the grid so that whole columns cover the members. Returns the highest key on each axis. */
static void find_keys(Columns *columns, const Halo *halo, uint32_t highest[3]) {
    double low[2][3], high[2][3]; /* of the members, and of all points */
    memcpy(low[1], halo->position[0], sizeof low[1]);
    memcpy(high[1], halo->position[0], sizeof high[1]);
    for (int all = 0; all < 2; all++) {
        for (int32_t p = all ? halo->members : 0; p < (all ? halo->points : halo->members); p++)
            for (int a = 0; a < 3; a++) {
                const double x = halo->position[p][a];
                low[1][a] = x < low[1][a] ? x : low[1][a];
                high[1][a] = x > high[1][a] ? x : high[1][a];
            }
        for (int a = 0; a < 3 && !all; a++) {
            low[0][a] = low[1][a];
            high[0][a] = high[1][a];
        }
    }
    double origin[3], per_spacing[3];
    for (int a = 0; a < 3; a++) {
        const double width = columns->width, extent = high[0][a] - low[0][a] + width / 64;
        const double spacing = a == 2           ? width / LEVELS_PER_WIDTH
                               : extent < width ? width
                                                : extent / round(extent / width);
        columns->spacing[a] = spacing;
        per_spacing[a] = 1 / spacing;
        origin[a] = low[0][a] - width / 128 - spacing * ceil((low[0][a] - low[1][a]) / spacing);
        highest[a] = (uint32_t)((high[1][a] - origin[a]) * per_spacing[a]) + 1;
    }
    FOR_EACH_THREAD(thread, halo->threads, {
        const Portion points = portion_of(halo->points, halo->threads, thread);
        for (int64_t p = points.first; p < points.end; p++)
            for (int a = 0; a < 3; a++)
                keys_of(columns)[a][p] =
                    (uint32_t)((halo->position[p][a] - origin[a]) * per_spacing[a]);
    });
}

/* A stable radix sort by level, then x, then y. */
static void sort_points(const Columns *columns, const uint32_t highest[3], Portion points) {
    int32_t *from = columns->point + points.first, *to = columns->kind + points.first;
    const int32_t count = (int32_t)(points.end - points.first);
    for (int32_t i = 0; i < count; i++)
        from[i] = (int32_t)points.first + i;
    for (int pass = 0; pass < 3; pass++) {
        const int axis = (pass + 2) % 3;
        const uint32_t *key = keys_of(columns)[axis], digit = (1U << RADIX_BITS) - 1;
        for (int shift = 0; shift < 32 && highest[axis] >> shift; shift += RADIX_BITS) {
            const uint32_t most = highest[axis] >> shift < digit ? highest[axis] >> shift : digit;
            int32_t start[(1 << RADIX_BITS) + 1];
            memset(start, 0, (most + 2) * sizeof *start);
            for (int64_t p = points.first; p < points.end; p++)
                start[(key[p] >> shift & digit) + 1]++;
            for (uint32_t k = 0; k < most; k++)
                start[k + 1] += start[k];
            for (int32_t i = 0; i < count; i++)
                to[start[key[from[i]] >> shift & digit]++] = from[i];
            int32_t *sorted = to;
            to = from;
            from = sorted;
        }
    }
    memmove(columns->point + points.first, from, count * sizeof *from);
}

static bool add_column(Columns *columns, Column column, Arena *arena) {
    if (!ARENA_RESERVE(arena, columns->columns, columns->column_count + 1))
        return false;
    columns->columns[columns->column_count++] = column;
    return true;
}

static bool list_columns(Columns *columns, const Halo *halo) {
    uint32_t *const *key = keys_of(columns);
    Column last = {0};
    columns->column_count = columns->member_columns = 0;
    for (int32_t slot = 0; slot < halo->points; slot++) {
        const int32_t p = columns->point[slot];
        const Column column = {(int32_t)key[0][p], (int32_t)key[1][p], slot, 0};
        columns->level[slot] = (int32_t)key[2][p];
        if (slot != 0 && slot != halo->members && column.x == last.x && column.y == last.y)
            continue;
        if (!add_column(columns, last = column, halo->arena))
            return false;
        columns->member_columns += slot < halo->members;
    }
    if (!add_column(columns, (Column){.first = halo->points}, halo->arena))
        return false;
    columns->column_count--;
    return true;
}

/* Returns the mean height that CLUSTER_SIZE members take up, or a negative one if memory runs out.
 */
static double cut_clusters(Columns *columns, const Halo *halo, double range) {
    const int32_t tallest = (int32_t)(range / columns->spacing[2]), *level = columns->level;
    double heights = 0;
    columns->cluster_count = 0;
    for (Column *column = columns->columns;; column++) {
        column->first_cluster = columns->cluster_count;
        if (column == columns->columns + columns->member_columns)
            return heights / halo->members;
        for (int32_t first = column->first, count; first < column[1].first; first += count) {
            count = column[1].first - first < CLUSTER_SIZE ? column[1].first - first : CLUSTER_SIZE;
            while (level[first + count - 1] - level[first] >= tallest)
                count--;
            if (!ARENA_RESERVE(halo->arena, columns->clusters, columns->cluster_count + 1))
                return -1;
            columns->clusters[columns->cluster_count++] = (Cluster){first, count};
            heights +=
                count * ((level[first + count - 1] - level[first] + 1) * columns->spacing[2] +
                         range * (CLUSTER_SIZE - count) / CLUSTER_SIZE);
        }
    }
}

static void fill_slots(const Columns *columns, const Halo *halo, double per_tick) {
    FOR_EACH_THREAD(thread, halo->threads, {
        const Portion slots = portion_of(halo->points, halo->threads, thread);
        for (int64_t slot = slots.first; slot < slots.end; slot++) {
            const int32_t p = columns->point[slot];
            columns->kind[slot] = halo->label[p].kind;
            for (int a = 0; a < 3; a++)
                columns->ticks[a][slot] = ticks_of(halo->position[p][a], per_tick);
        }
    });
}

static bool reserve_slots(Columns *columns, const Halo *halo) {
    Arena *arena = halo->arena;
    bool reserved = ARENA_RESERVE(arena, columns->point, halo->points) &&
                    ARENA_RESERVE(arena, columns->level, halo->points) &&
                    ARENA_RESERVE(arena, columns->kind, halo->points);
    for (int a = 0; a < 3; a++)
        reserved = reserved && ARENA_RESERVE(arena, columns->ticks[a], halo->points);
    return reserved;
}

/* A cluster should be as tall as it is wide. The density that decides this is the one around the
 * atoms, so each sort measures it for the next, and one that was far off is repeated. */
fep3m_code columns_sort(Columns *columns, const Halo *halo, double range, double tick) {
    columns->column_count = columns->member_columns = columns->cluster_count = 0;
    if (halo->members == 0)
        return FEP3M_OK;
    if (!reserve_slots(columns, halo))
        return FEP3M_ERROR_MEMORY;
    const double widest = range / 1.5; /* the spacing can be half as much again */
    double next = columns->width > 0 ? columns->width : widest, change = INFINITY;
    for (int round = 0; round < 4 && fabs(change) > 0.2; round++) {
        uint32_t highest[3];
        columns->width = fmin(fmax(next, range / NARROWEST), widest);
        find_keys(columns, halo, highest);
        const Portion sets[2] = {{0, halo->members}, {halo->members, halo->points}};
        FOR_EACH_THREAD(thread, halo->threads > 1 ? 2 : 1, {
            for (int set = thread; set<2; set += halo->threads> 1 ? 2 : 1)
                sort_points(columns, highest, sets[set]);
        });
        const double height = list_columns(columns, halo) ? cut_clusters(columns, halo, range) : -1;
        if (height < 0)
            return FEP3M_ERROR_MEMORY;
        next =
            fmin(fmax(cbrt(columns->spacing[0] * columns->spacing[1] * height), range / NARROWEST),
                 widest);
        change = log(next / columns->width);
    }
    columns->width = next;
    fill_slots(columns, halo, 1 / tick);
    return FEP3M_OK;
}
