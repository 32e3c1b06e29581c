/* Checks the walls' data, and divides them between the closed forms and the heat integral. */
#include "shared/domain.h"
#include "walls/state.h"

#include <stdlib.h>

/* Collective. Zeroed memory on all ranks, or on none. */
static void *allocate(size_t bytes, MPI_Comm comm, Status *status) {
    void *block = calloc(1, bytes);
    if (!block)
        status_record(status, FEP3M_ERROR_MEMORY,
                      "out of memory for the %zu bytes of the walls: use more nodes", bytes);
    if (status_agree(status, comm) == FEP3M_OK)
        return block;
    free(block);
    return NULL;
}

static fep3m_code check_function(const fep3m_box *box, int face, Status *status) {
    if (box->tilt[0] != 0 || box->tilt[1] != 0 || box->tilt[2] != 0)
        return FAIL(status, FEP3M_ERROR_UNSUPPORTED,
                    "face %s has a wall_function, but the box is tilted: use an orthogonal cell",
                    face_name(face));
    if (face_has_field(box, face) && face_is_unbounded(box, face) && !box_confines(box))
        return FAIL(status, FEP3M_ERROR_UNSUPPORTED,
                    "the field wall %s has a wall_function and runs along an open axis: close that "
                    "axis, or add a potential wall that faces another wall",
                    face_name(face));
    return FEP3M_OK;
}

/* With no potential wall, heat from data that do not average to zero never leaves. */
static void move_mean(Series *series, double *value) {
    const double mean = series_mean(series, 0, 0);
    series->coefficient[0][0] -= mean;
    *value += mean;
}

static fep3m_code fit_functions(Walls *walls) {
    fep3m_box *box = &walls->box;
    walls->functions = NULL;
    bool any = false;
    for (int face = 0; face < 6; face++)
        if (box->wall_function[face]) {
            TRY(check_function(box, face, walls->status));
            any = true;
        }
    if (!any)
        return FEP3M_OK;
    if (!walls->function_storage) {
        walls->function_storage = allocate(sizeof(WallFunctions), walls->comm, walls->status);
        if (!walls->function_storage)
            return FEP3M_ERROR_MEMORY;
        series_fitter_init(&walls->function_storage->fitter);
    }
    walls->functions = walls->function_storage;
    for (int face = 0; face < 6; face++) {
        Series *series = &walls->functions->face[face];
        TRY(series_fit(series, &walls->functions->fitter, box, face, walls->comm, walls->status));
        if (!axes_with(box, FEP3M_WALL_POTENTIAL))
            move_mean(series, &box->wall_value[face]);
    }
    return FEP3M_OK;
}

/* Field walls that run off to infinity, with no potential wall close enough to take up their flux,
 * have a definite field only if that flux balances, or falls on the two other walls of an octant.
 */
static fep3m_code check_unbounded_flux(const fep3m_box *box, Status *status) {
    if (!axes_with(box, FEP3M_OPEN) || box_confines(box))
        return FEP3M_OK;
    const int dirichlet_axes = axes_with(box, FEP3M_WALL_POTENTIAL);
    double outflow = 0, scale = 0;
    int unbalanced = -1;
    for (int face = 0; face < 6; face++) {
        const double field = box->wall_value[face];
        const bool pair = face_has_field(box, face ^ 1);
        if (!face_has_field(box, face) || field == 0 || (!pair && dirichlet_axes != 1))
            continue;
        if (!pair || field != -box->wall_value[face ^ 1])
            unbalanced = face;
        outflow += field / box->length[face / 2];
        scale += fabs(field) / box->length[face / 2];
    }
    if (unbalanced < 0 || (!dirichlet_axes && fabs(outflow) <= 1e-12 * scale))
        return FEP3M_OK;
    return FAIL(status, FEP3M_ERROR_ARGUMENT,
                "the wall %s has the field %g and runs along an open axis, so its flux is infinite "
                "and Gauss's law cannot hold: give the opposite face the opposite field, or make "
                "that face a potential wall",
                face_name(unbalanced), box->wall_value[unbalanced]);
}

fep3m_code walls_set(Walls **walls, MPI_Comm comm, const fep3m_box *box, double accuracy,
                     Status *status) {
    if (!*walls)
        *walls = allocate(sizeof **walls, comm, status);
    Walls *self = *walls;
    if (!self)
        return FEP3M_ERROR_MEMORY;
    self->comm = comm;
    self->status = status;
    self->accuracy = accuracy;
    self->box = *box;
    TRY(fit_functions(self));
    TRY(check_unbounded_flux(&self->box, status));
    const bool closed_form = plates_fit(&self->plates, &self->box);
    self->has_integral = !closed_form || self->functions;
    if (self->has_integral || axes_with(box, FEP3M_WALL_POTENTIAL) > 1)
        heat_integral_set(&self->integral, &self->box,
                          closed_form ? (double[6]){0} : self->box.wall_value, self->functions);
    return FEP3M_OK;
}

void walls_destroy(Walls *walls) {
    if (walls)
        free(walls->function_storage);
    free(walls);
}
