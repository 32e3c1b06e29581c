#include "tune/extent.h"

#include <math.h>

/* The room left on either side, as a fraction of the extent, for the charges to move in. */
static const double room = 0.03;

Extent extent_of(MPI_Comm comm, const Domain *box, const fep3m_charges *charges, bool uncharged) {
    Extent extent = {{{-INFINITY, -INFINITY}, {-INFINITY, -INFINITY}, {-INFINITY, -INFINITY}}};
    if (!domain_has(box, END_OPEN))
        return extent;
    for (int64_t i = 0; i < charges->count; i++)
        for (int d = 0; d < 3 && (uncharged || charges->charge[i] != 0); d++) {
            const double x = charges->position[3 * i + d];
            double *outmost = extent.outmost[d];
            outmost[0] = -x > outmost[0] ? -x : outmost[0];
            outmost[1] = x > outmost[1] ? x : outmost[1];
        }
    MPI_Allreduce(MPI_IN_PLACE, extent.outmost, 6, MPI_DOUBLE, MPI_MAX, comm);
    return extent;
}

Extent extent_widened(const Extent *extent, double fraction) {
    Extent widened = *extent;
    for (int d = 0; d < 3; d++)
        for (int side = 0; side < 2; side++)
            widened.outmost[d][side] += fraction * (extent->outmost[d][0] + extent->outmost[d][1]);
    return widened;
}

/* The box, with each open face moved to `faces`. */
static Domain with_open_faces(const Domain *box, double faces[3][2]) {
    Domain domain = *box;
    for (int d = 0; d < 3; d++) {
        if (!has_open_end(box->end[d]))
            continue;
        const double low = box->end[d][0] == END_OPEN ? faces[d][0] : box->origin[d];
        const double high =
            box->end[d][1] == END_OPEN ? faces[d][1] : box->origin[d] + box->edge[d][d];
        domain.origin[d] = low;
        domain.edge[d][d] = high - low;
    }
    return domain;
}

Domain extent_fit(const Extent *extent, const Domain *box) {
    double faces[3][2], longest = 0;
    for (int d = 0; d < 3; d++)
        for (int side = 0; side < 2; side++)
            faces[d][side] = side ? extent->outmost[d][1] : -extent->outmost[d][0];
    const Domain tight = with_open_faces(box, faces);
    for (int d = 0; d < 3; d++)
        longest = fmax(longest, tight.edge[d][d]);
    for (int d = 0; d < 3; d++) {
        /* Charges may lie in one plane, and a lone one has no size at all. */
        const double least = 1e-3 * (longest > 0 ? longest : box->edge[0][0]);
        const double margin = room * fmax(tight.edge[d][d], least);
        faces[d][0] -= margin;
        faces[d][1] += margin;
    }
    return with_open_faces(box, faces);
}

Domain extent_keep(const Domain *fitted, const Domain *box) {
    double faces[3][2];
    for (int d = 0; d < 3; d++)
        for (int side = 0; side < 2; side++)
            faces[d][side] = fitted->origin[d] + side * fitted->edge[d][d];
    return with_open_faces(box, faces);
}

double extent_outside(const Extent *extent, const Mesh *mesh, const Frame *frame) {
    double outside = -INFINITY;
    for (int d = 0; d < 3; d++) {
        const double edge = frame->shape.edge[d][d] * frame->unit;
        const MeshAxis *axis = &mesh->axis[d];
        if (axis->end[0] == END_OPEN)
            outside = fmax(outside, (frame->origin[d] + extent->outmost[d][0]) / edge);
        if (axis->end[1] == END_OPEN)
            outside =
                fmax(outside, (extent->outmost[d][1] - frame->origin[d]) / edge - axis->count);
    }
    return outside;
}
