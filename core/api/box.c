/* From the user's box to a domain. */
#include "api/handle.h"

#include <math.h>

fep3m_code read_box(fep3m *solver, const fep3m_box *box, Domain *domain) {
    Status *status = &solver->status;
    fep3m_box given;
    READ_STRUCT(&given, box, fep3m_box, length, status);
    *domain = (Domain){0};
    double shared[6];
    for (int d = 0; d < 3; d++) {
        if (!(given.length[d] > 0) || !isfinite(given.length[d] + given.origin[d]))
            status_record(status, FEP3M_ERROR_ARGUMENT,
                          "the box has the origin %g and the length %g along %c: use a finite "
                          "origin and a positive length",
                          given.origin[d], given.length[d], "xyz"[d]);
        shared[d] = domain->origin[d] = given.origin[d];
        shared[3 + d] = domain->edge[d][d] = given.length[d];
    }
    return require_same(shared, sizeof shared / sizeof *shared, "box", solver->comm, status);
}
