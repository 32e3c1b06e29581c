/* Which blocks store each element of an axis. */
#include "distribute/distribute.h"

static bool list_destinations(Distribution *self, int d, bool upper_only) {
    const MeshAxis *axis = &self->mesh->axis[d];
    const int reach = self->mesh->reach;
    int *first = self->first_destination[d] = ARENA_NEW(self->arena, int, (size_t)axis->count + 2);
    self->destinations[d] =
        ARENA_NEW(self->arena, Destination, axis->count + (size_t)axis->parts * 2 * reach);
    if (!first || !self->destinations[d])
        return false;
    /* A counting sort: counts go two places up, so that filling leaves the starts in place. */
    for (int filling = 0; filling < 2; filling++) {
        for (int part = 0; part < axis->parts; part++) {
            const MeshAxis block = mesh_axis_part(axis, part, reach);
            for (int slot = 0; slot < block.stored; slot++) {
                const int element = (block.stored_first + slot + axis->count) % axis->count;
                if (upper_only &&
                    (element - block.first + axis->count) % axis->count >= block.owned + reach)
                    continue;
                if (filling)
                    self->destinations[d][first[element + 1]++] =
                        (Destination){part, slot, block.stored};
                else
                    first[element + 2]++;
            }
        }
        for (int element = 0; element < axis->count && !filling; element++)
            first[element + 2] += first[element + 1];
    }
    return true;
}

/* Those of the owned elements that have one destination lie together, between the others' halos. */
static Portion find_interior(const Distribution *self, int d) {
    const MeshAxis *axis = &self->mesh->axis[d];
    const int *first = self->first_destination[d];
    Portion run = {axis->first, axis->first + (self->mesh->idle ? 0 : axis->owned)};
    while (run.first < run.end && first[run.first + 1] - first[run.first] > 1)
        run.first++;
    while (run.first < run.end && first[run.end] - first[run.end - 1] > 1)
        run.end--;
    return run;
}

bool find_destinations(Distribution *distribution, bool whole_halo) {
    for (int d = 0; d < 3; d++) {
        if (!list_destinations(distribution, d, d == 2 && !whole_halo))
            return false;
        distribution->interior[d] = find_interior(distribution, d);
    }
    return true;
}
