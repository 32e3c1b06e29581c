#include "short_range/list.h"

#include <stdlib.h>

enum { BLOCK = 1 << 15 };

/* The first column of a set that does not come before (x, y). */
static const Column *first_from(const Column *low, const Column *high, int32_t x, int32_t y) {
    while (low < high) {
        const Column *middle = low + (high - low) / 2;
        const bool before = middle->y < y || (middle->y == y && middle->x < x);
        low = before ? middle + 1 : low;
        high = before ? high : middle;
    }
    return low;
}

/* Opens a window at the foot of each later column within range, this one first. Returns their
 * number, or -1 if memory runs out. */
static int open_windows(ListWorkspace *workspace, const Columns *columns, const Column *own,
                        double range) {
    const double *spacing = columns->spacing;
    const int32_t wide = (int32_t)(range / spacing[0]) + 1,
                  deep = (int32_t)(range / spacing[1]) + 1;
    if (!ARENA_RESERVE(&workspace->arena, workspace->windows,
                       (size_t)2 * (2 * wide + 1) * (2 * deep + 1)))
        return -1;
    const Column *ghosts = columns->columns + columns->member_columns;
    const Column *const sets[2][2] = {{own, ghosts},
                                      {ghosts, columns->columns + columns->column_count}};
    int count = 0;
    for (int set = 0; set < 2; set++)
        for (int32_t y = set ? own->y - deep : own->y; y <= own->y + deep; y++)
            for (const Column *other = first_from(sets[set][0], sets[set][1], own->x - wide, y);
                 other < sets[set][1] && other->y == y && other->x <= own->x + wide; other++) {
                const double dx = fmax(abs(other->x - own->x) - 1, 0) * spacing[0];
                const double dy = fmax(abs(y - own->y) - 1, 0) * spacing[1];
                const double dz2 = range * range - dx * dx - dy * dy;
                if (dz2 > 0)
                    workspace->windows[count++] =
                        (Window){other->first, other->first, other[1].first,
                                 (int32_t)(sqrt(dz2) / spacing[2]) + 1};
            }
    return count;
}

/* The first slot from `slot` on whose level is at least `least`. */
static inline int32_t first_at_level(const int32_t *level, int32_t slot, int32_t end,
                                     int32_t least) {
    enum { STRIDE = 32 };
    for (int32_t below = STRIDE; below == STRIDE; slot += below) {
        below = 0;
        for (int32_t k = 0; k < STRIDE; k++)
            below += (level[slot + k] < least) & (k < end - slot);
    }
    return slot;
}

/* Clusters come from the bottom up, so windows only rise. Returns the slots in them all. */
static size_t move_windows(const Search *search, Cluster cluster) {
    const int32_t *level = search->columns->level, end = cluster.first + cluster.count;
    size_t slots = 0;
    for (int k = 0; k < search->window_count; k++) {
        Window *window = &search->workspace->windows[k];
        window->first = k == 0 ? end
                               : first_at_level(level, window->first, window->column_end,
                                                level[cluster.first] - window->levels);
        window->end = first_at_level(level, window->end, window->column_end,
                                     level[end - 1] + window->levels + 1);
        slots += window->end - window->first;
    }
    return slots;
}

/* Lists the cluster's own atoms, which each meet the earlier ones, and the partners of its bonded
 * pairs, which it also marks in `excluded`. Returns their number, or -1 if memory runs out. */
static int32_t mark_masked(ListWorkspace *workspace, const Bonded *bonded, Cluster cluster) {
    int32_t count = 0;
    if (!ARENA_RESERVE(&workspace->arena, workspace->masked, 64))
        return -1;
    for (int l = 1; l < cluster.count; l++) {
        workspace->masked[count++].slot = cluster.first + l;
        workspace->excluded[cluster.first + l] = ~0U << l;
    }
    for (int l = 0; l < cluster.count; l++)
        for (int32_t k = bonded->first_exclusion[cluster.first + l]; k >= 0;
             k = bonded->exclusions[k].next) {
            const int32_t slot = bonded->exclusions[k].partner;
            if (count % 64 == 0 && !ARENA_RESERVE(&workspace->arena, workspace->masked, count + 64))
                return -1;
            workspace->masked[count].slot = slot;
            count += workspace->excluded[slot] == 0;
            workspace->excluded[slot] |= 1U << l;
        }
    return count;
}

/* Null if memory runs out. A list that is longer than a block gets a longer one. */
static int32_t *allocate_words(ListWorkspace *workspace, size_t words) {
    if (workspace->used + words > BLOCK) {
        workspace->block++;
        workspace->used = 0;
    }
    if (!ARENA_RESERVE(&workspace->arena, workspace->blocks, workspace->block + 1))
        return NULL;
    char **block = (char **)&workspace->blocks[workspace->block];
    if (!arena_renew(&workspace->arena, block, (words > BLOCK ? words : BLOCK) * sizeof(int32_t)))
        return NULL;
    workspace->used += words;
    return workspace->blocks[workspace->block] + (workspace->used - words);
}

static bool list_cluster(const ListInput *input, const Search *search, ListWorkspace *workspace,
                         Cluster cluster, Partners *partners) {
    const size_t candidates = move_windows(search, cluster);
    for (int shell = 0; shell < SHELLS; shell++)
        if (!ARENA_RESERVE(&workspace->arena, workspace->found[shell], candidates))
            return false;
    const int32_t masked_count = mark_masked(workspace, input->bonded, cluster);
    if (masked_count < 0)
        return false;
    int32_t counts[SHELLS], total = 0;
    uint32_t kinds = ISA_SELECT(search_partners, input->isa)(search, cluster, counts);
    for (int32_t k = 0; k < masked_count; k++) {
        MaskedPartner *masked = &workspace->masked[k];
        masked->lanes = ~workspace->excluded[masked->slot];
        workspace->excluded[masked->slot] = 0;
        kinds |= 1U << (input->columns->kind[masked->slot] & 31);
    }
    for (int shell = 0; shell < SHELLS; shell++)
        partners->shell_end[shell] = total += counts[shell];
    int32_t *slots = allocate_words(workspace, total + 2 * (size_t)masked_count);
    if (!slots)
        return false;
    for (int shell = 0; shell < SHELLS; shell++)
        memcpy(slots + partners->shell_end[shell] - counts[shell], workspace->found[shell],
               counts[shell] * sizeof *slots);
    partners->slots = slots;
    partners->masked =
        memcpy(slots + total, workspace->masked, masked_count * sizeof(MaskedPartner));
    partners->masked_count = masked_count;
    partners->kinds = kinds;
    return true;
}

/* A thread takes the columns that begin among its portion of the members. */
static void build_portion(const List *list, const ListInput *input, int index) {
    const Columns *columns = input->columns;
    const Portion slots = portion_of(input->halo->members, input->halo->threads, index);
    ListWorkspace *workspace = &list->workspaces[index];
    workspace->arena.status = &workspace->status;
    status_clear(&workspace->status);
    workspace->block = workspace->used = 0;
    if (!ARENA_RESERVE(&workspace->arena, workspace->excluded, input->halo->points))
        return;
    Search search = {.columns = columns, .workspace = workspace, .set_bits = list->set_bits};
    for (int shell = 0; shell < SHELLS; shell++) {
        const double limit = (input->cutoff + input->skin * (shell + 1) / SHELLS) / input->tick;
        search.limit2[shell] = (float)(limit * limit * (1 + 1e-4)); /* for the search's rounding */
    }
    for (int32_t c = 0; c < columns->member_columns; c++) {
        const Column *column = &columns->columns[c];
        if (!portion_has(slots, column->first))
            continue;
        search.window_count = open_windows(workspace, columns, column, input->cutoff + input->skin);
        for (int32_t k = column->first_cluster; k < column[1].first_cluster; k++)
            if (search.window_count < 0 ||
                !list_cluster(input, &search, workspace, columns->clusters[k], &list->partners[k]))
                return;
    }
}

static bool list_init(List *list, const Halo *halo) {
    for (int byte = 0; byte < 256; byte++)
        for (int bit = 0, count = 0; bit < 8; bit++)
            if (byte >> bit & 1)
                list->set_bits[byte][count++] = (uint8_t)bit;
    list->workspaces = ARENA_NEW(halo->arena, ListWorkspace, halo->threads);
    return list->workspaces != NULL;
}

fep3m_code list_build(List *list, const ListInput *input) {
    const Halo *halo = input->halo;
    if ((!list->workspaces && !list_init(list, halo)) ||
        !ARENA_RESERVE(halo->arena, list->partners, input->columns->cluster_count))
        return FEP3M_ERROR_MEMORY;
    FOR_EACH_THREAD(thread, halo->threads, { build_portion(list, input, thread); });
    for (const ListWorkspace *workspace = list->workspaces;
         workspace < list->workspaces + halo->threads; workspace++)
        if (workspace->status.code != FEP3M_OK)
            return FAIL(halo->arena->status, workspace->status.code, "%s",
                        workspace->status.message);
    return FEP3M_OK;
}

size_t list_bytes(const List *list, int threads) {
    size_t bytes = 0;
    for (int thread = 0; thread < threads && list->workspaces; thread++)
        bytes += list->workspaces[thread].arena.bytes;
    return bytes;
}

void list_release(List *list, int threads) {
    for (int thread = 0; thread < threads && list->workspaces; thread++)
        arena_release(&list->workspaces[thread].arena);
}
