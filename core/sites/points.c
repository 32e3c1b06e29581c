#include "sites/points.h"

#include <gsl/gsl_sf_legendre.h>

void mode_values(const Modes *modes, const double local[3], double *values) {
    double along[3][MAX_NODES];
    for (int d = 0; d < 3; d++)
        gsl_sf_legendre_Pl_array(modes->order, fmin(fmax(2 * local[d] - 1, -1), 1), along[d]);
    for (int m = 0; m < modes->count; m++) {
        const uint8_t *degree = modes->degrees[m];
        values[m] = along[0][degree[0]] * along[1][degree[1]] * along[2][degree[2]];
    }
}

static size_t locate(const Plan *plan, const double position[3], double local[3]) {
    const Frame *frame = &plan->frame;
    double from_origin[3];
    int element[3];
    for (int a = 0; a < 3; a++)
        from_origin[a] = (position[a] - frame->origin[a]) * frame->per_unit;
    frame_to_elements(frame, from_origin, local);
    for (int d = 0; d < 3; d++) {
        const int count = plan->mesh.axis[d].count;
        if (frame->period[d] > 0)
            local[d] -= count * floor(local[d] / count);
        element[d] = (int)fmin(fmax(local[d], 0), count - 1);
        local[d] -= element[d];
    }
    return mesh_cell(&plan->mesh, element[0], element[1], element[2]);
}

bool points_sort(Points *points, const Plan *plan, const double *position, int32_t count,
                 Arena *arena) {
    const size_t cells = mesh_stored(&plan->mesh),
                 modes = plan->has_far ? plan->far.modes.count : 0;
    *points = (Points){
        count, ARENA_NEW(arena, int32_t, cells + 2), ARENA_NEW(arena, int32_t, count),
        arena_new(arena, count, sizeof *points->local), ARENA_NEW(arena, double, count *modes)};
    if (!points->start || !points->index || !points->local || !points->modes)
        return false;
    double local[3];
    for (size_t i = 0; i < (size_t)count; i++)
        points->start[locate(plan, position + 3 * i, local) + 2]++;
    for (size_t cell = 0; cell < cells; cell++)
        points->start[cell + 2] += points->start[cell + 1];
    for (size_t i = 0; i < (size_t)count; i++) {
        const size_t place = points->start[locate(plan, position + 3 * i, local) + 1]++;
        points->index[place] = (int32_t)i;
        for (int d = 0; d < 3; d++)
            points->local[place][d] = local[d];
        if (modes)
            mode_values(&plan->far.modes, local, points->modes + place * modes);
    }
    return true;
}
