/* From the user's box to a domain. */
#include "api/handle.h"

#include <math.h>

static const int *const tilt_row = tensor_row + 3, *const tilt_column = tensor_column + 3;

static fep3m_code read_axis(const fep3m_box *box, int d, Domain *domain, Status *status) {
    static const End end_of[] = {[FEP3M_PERIODIC] = END_PERIODIC,
                                 [FEP3M_OPEN] = END_OPEN,
                                 [FEP3M_WALL_POTENTIAL] = END_DIRICHLET,
                                 [FEP3M_WALL_FIELD] = END_NEUMANN};
    if (!(box->length[d] > 0) || !isfinite(box->length[d] + box->origin[d]))
        return FAIL(status, FEP3M_ERROR_ARGUMENT,
                    "the box has the origin %g and the length %g along %c: use a finite origin and "
                    "a positive length",
                    box->origin[d], box->length[d], "xyz"[d]);
    domain->origin[d] = box->origin[d];
    domain->edge[d][d] = box->length[d];
    for (int side = 0; side < 2; side++) {
        const int face = 2 * d + side;
        if (box->boundary[face] > FEP3M_WALL_FIELD)
            return FAIL(status, FEP3M_ERROR_ARGUMENT,
                        "face %s has the unknown boundary %d: use a value of fep3m_boundary",
                        face_name(face), (int)box->boundary[face]);
        domain->end[d][side] = end_of[box->boundary[face]];
        const bool has_data = box->wall_value[face] != 0 || box->wall_function[face];
        if (!isfinite(box->wall_value[face]) || (has_data && !is_wall(domain->end[d][side])))
            return FAIL(status, FEP3M_ERROR_ARGUMENT,
                        "face %s has the wall value %g: give finite data, and only to walls",
                        face_name(face), box->wall_value[face]);
    }
    if ((domain->end[d][0] == END_PERIODIC) != (domain->end[d][1] == END_PERIODIC))
        return FAIL(status, FEP3M_ERROR_ARGUMENT,
                    "the %c axis is periodic at one end only: make both faces periodic, or neither",
                    "xyz"[d]);
    return FEP3M_OK;
}

/* Only the lattice matters, so a cell vector along which nothing repeats can be set upright, as
 * long as it carries no wall. */
static fep3m_code read_tilt(fep3m_box *box, int k, Domain *domain, Status *status) {
    const End *leaning = domain->end[tilt_column[k]], *towards = domain->end[tilt_row[k]];
    const char name[] = {"xyz"[tilt_row[k]], "xyz"[tilt_column[k]], 0};
    if (!isfinite(box->tilt[k]))
        return FAIL(status, FEP3M_ERROR_ARGUMENT, "the tilt %s is %g: use a finite one", name,
                    box->tilt[k]);
    if (leaning[0] != END_PERIODIC && !is_wall(towards[0]) && !is_wall(towards[1]))
        box->tilt[k] = 0;
    if (box->tilt[k] != 0 && towards[0] != END_PERIODIC)
        return FAIL(
            status, FEP3M_ERROR_UNSUPPORTED,
            "the tilt %s is %g, but %c is not periodic: turn the system so that the open or "
            "walled axis is z",
            name, box->tilt[k], name[0]);
    domain->edge[tilt_row[k]][tilt_column[k]] = box->tilt[k];
    return FEP3M_OK;
}

/* The same lattice, with no tilt much beyond half a period. */
static void reduce_tilts(Domain *domain) {
    for (int k = 2; k >= 0; k--) {
        const int a = tilt_row[k], i = tilt_column[k];
        const double periods = domain->edge[a][i] / domain->edge[a][a];
        for (int b = 0; b <= a && fabs(periods) > 0.55; b++)
            domain->edge[b][i] -= round(periods) * domain->edge[b][a];
    }
}

static fep3m_code check_screens(const Parameters *fixed, const Domain *domain, Status *status) {
    if (fixed->wide && (domain_tilted(domain) || domain_has(domain, END_OPEN)))
        return FAIL(status, FEP3M_ERROR_UNSUPPORTED,
                    "wide screens need a box with no tilt and no open face: use compact screens");
    return FEP3M_OK;
}

fep3m_code read_box(fep3m *solver, const fep3m_box *box) {
    Status *status = &solver->status;
    Domain *domain = &solver->box;
    fep3m_box given;
    READ_STRUCT(&given, box, fep3m_box, wall_context, status);
    *domain = (Domain){.tilting = given.tilting != 0};
    for (int d = 0; d < 3; d++)
        read_axis(&given, d, domain, status);
    for (int k = 0; k < 3; k++)
        read_tilt(&given, k, domain, status);
    double shared[3][8];
    for (int d = 0; d < 3; d++) {
        shared[d][0] = given.origin[d];
        shared[d][1] = given.length[d];
        shared[d][2] = given.tilt[d];
        shared[d][7] = domain->tilting;
        for (int side = 0, face = 2 * d; side < 2; side++, face++) {
            shared[d][3 + side] = given.boundary[face] + (given.wall_function[face] ? 0.5 : 0);
            shared[d][5 + side] = given.wall_value[face];
        }
    }
    TRY(require_same(shared[0], sizeof shared / sizeof **shared, "box", solver->comm, status));
    reduce_tilts(domain);
    solver->lattice = lattice_of(domain);
    TRY(check_screens(&solver->request.fixed, domain, status));
    reduce_cell(&solver->rotation, domain);
    if (!domain_walled(domain))
        return FEP3M_OK;
    return walls_set(&solver->walls, solver->comm, &given, solver->request.accuracy, status);
}
