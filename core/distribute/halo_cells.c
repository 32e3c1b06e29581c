/* Which cells a rank exchanges with which others. */
#include "distribute/halo.h"

enum { TAG_HALO = 7003 };

/* Along one axis: the slots, on this rank, of the elements that it shares with one other block. */
typedef struct {
    int part;
    int run_count;
    Portion runs[3]; /* the halo of a block may come round from both sides */
} SharedSlots;

typedef struct {
    SharedSlots *with;
    int count;
} SharedAxis;

static bool stores(const MeshAxis *block, int element, int reach, bool upper_only) {
    return mesh_slot(block, element) < block->stored &&
           (!upper_only ||
            (element - block->first + block->count) % block->count < block->owned + reach);
}

static SharedSlots shared_slots(const Mesh *mesh, int d, int part, bool sending, bool upper_only) {
    const MeshAxis *own = &mesh->axis[d], other = mesh_axis_part(own, part, mesh->reach);
    const MeshAxis *owner = sending ? own : &other, *receiver = sending ? &other : own;
    SharedSlots shared = {.part = part};
    for (int element = owner->first; element < owner->first + owner->owned; element++) {
        if (!stores(receiver, element, mesh->reach, upper_only))
            continue;
        const int slot = mesh_slot(own, element);
        if (shared.run_count == 0 || shared.runs[shared.run_count - 1].end != slot)
            shared.runs[shared.run_count++].first = slot;
        shared.runs[shared.run_count - 1].end = slot + 1;
    }
    return shared;
}

static int64_t slot_count(const SharedSlots *shared) {
    int64_t count = 0;
    for (int k = 0; k < shared->run_count; k++)
        count += shared->runs[k].end - shared->runs[k].first;
    return count;
}

static void add_row(CellList *list, int64_t first_cell, const SharedSlots *along_x) {
    for (const Portion *run = along_x->runs; run < along_x->runs + along_x->run_count; run++) {
        if (list->run_count == 0 || list->runs[list->run_count - 1].end != first_cell + run->first)
            list->runs[list->run_count++].first = first_cell + run->first;
        list->runs[list->run_count - 1].end = first_cell + run->end;
    }
}

static bool list_cells(CellList *list, const Mesh *mesh, const SharedSlots *const along[3],
                       Arena *arena) {
    const int64_t rows = slot_count(along[1]) * slot_count(along[2]);
    list->cells = rows * slot_count(along[0]);
    list->runs = ARENA_NEW(arena, Portion, rows * along[0]->run_count);
    if (!list->runs)
        return false;
    for (const Portion *planes = along[2]->runs; planes < along[2]->runs + along[2]->run_count;
         planes++)
        for (int z = (int)planes->first; z < planes->end; z++)
            for (const Portion *ys = along[1]->runs; ys < along[1]->runs + along[1]->run_count;
                 ys++)
                for (int y = (int)ys->first; y < ys->end; y++)
                    add_row(list, (int64_t)mesh_cell(mesh, 0, y, z), along[0]);
    return true;
}

/* The lists come in the order of their ranks. */
static CellList *list_links(const Mesh *mesh, const SharedAxis axis[3], int *count, Arena *arena) {
    const int blocks = axis[0].count * axis[1].count * axis[2].count;
    CellList *lists = ARENA_NEW(arena, CellList, blocks);
    for (int k = 0; k < blocks && lists; k++) {
        const SharedSlots *const along[3] = {&axis[0].with[k / axis[2].count / axis[1].count],
                                             &axis[1].with[k / axis[2].count % axis[1].count],
                                             &axis[2].with[k % axis[2].count]};
        lists[*count].rank = mesh_rank_of(mesh, along[0]->part, along[1]->part, along[2]->part);
        if (lists[*count].rank != mesh->rank && !list_cells(&lists[(*count)++], mesh, along, arena))
            return NULL;
    }
    return lists;
}

static CellList *find_links(const Mesh *mesh, bool whole, bool sending, int *count, Arena *arena) {
    SharedAxis axis[3] = {{0}};
    for (int d = 0; d < 3; d++) {
        if (!(axis[d].with = ARENA_NEW(arena, SharedSlots, mesh->axis[d].parts)))
            return NULL;
        for (int part = 0; part < mesh->axis[d].parts; part++) {
            axis[d].with[axis[d].count] = shared_slots(mesh, d, part, sending, d == 2 && !whole);
            axis[d].count += axis[d].with[axis[d].count].run_count > 0;
        }
    }
    return list_links(mesh, axis, count, arena);
}

fep3m_code cell_halo_init(CellHalo *halo, const Mesh *mesh, bool whole, Arena *arena) {
    *halo = (CellHalo){.mesh = mesh};
    TRY(exchange_init(&halo->exchange, mesh->comm, TAG_HALO, arena));
    if (mesh->idle || mesh->ranks == 1)
        return FEP3M_OK;
    halo->sent = find_links(mesh, whole, true, &halo->sent_count, arena);
    halo->received = find_links(mesh, whole, false, &halo->received_count, arena);
    for (int k = 0; k < halo->sent_count && halo->sent; k++)
        exchange_add_link(&halo->exchange, halo->sent[k].rank);
    return arena->status->code;
}
