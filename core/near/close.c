/* Finds the few pairs that the pair kernels softened, and adds what that took from them. */
#include "near/near.h"
#include "near/term.h"

#include <math.h>
#include <stdlib.h>

/* Closer than this, in elements, two charges are on one point but for rounding. */
static const double coincident = 1e-11;

typedef struct {
    const Near *near;
    const Frame *frame;
    const Cells *cells;
    const ClosePairs *close;
    int wants;
    double *virial;
    int element[3]; /* of the charge in hand, counted from this rank's first */
    int32_t charge; /* in hand */
} Search;

static double weight_of(const Search *search, int32_t other) {
    const ClosePair key = {.first = search->cells->id[search->charge],
                           .second = search->cells->id[other]};
    const ClosePair *pair =
        bsearch(&key, search->close->pair, search->close->count, sizeof key, close_pair_compare);
    return pair ? pair->weight : 1;
}

static fep3m_code refuse_coincident(const Search *search, int32_t other, bool mirrored) {
    const Frame *frame = search->frame;
    double along[3], at[3];
    for (int d = 0; d < 3; d++)
        along[d] = search->near->mesh->axis[d].first + search->element[d] +
                   search->cells->local[d][search->charge];
    frame_from_elements(frame, along, at);
    for (int a = 0; a < 3; a++)
        at[a] = frame->origin[a] + frame->unit * at[a];
    Status *status = search->near->arena->status;
    const long long id = search->cells->id[search->charge], other_id = search->cells->id[other];
    if (mirrored)
        return FAIL(status, FEP3M_ERROR_CHARGES,
                    "charge %lld is on a wall, at (%g, %g, %g), where it meets its own image: "
                    "keep charges off the walls",
                    id, at[0], at[1], at[2]);
    return FAIL(status, FEP3M_ERROR_CHARGES,
                "charges %lld and %lld are on one point, (%g, %g, %g): move them apart or exclude "
                "the pair",
                id, other_id, at[0], at[1], at[2]);
}

static fep3m_code correct_pair(const Search *search, int32_t other, const double gap[3], int sign,
                               bool mirrored) {
    const Cells *cells = search->cells;
    const double own_charge = cells->charge[search->charge];
    const double charge = sign * cells->charge[other] * (mirrored ? 1 : weight_of(search, other));
    const double r = sqrt(gap[0] * gap[0] + gap[1] * gap[1] + gap[2] * gap[2]);
    if (r < coincident && charge != 0 && own_charge != 0)
        return refuse_coincident(search, other, mirrored);
    /* An uncharged probe leaves out a charge that it sits on. */
    const double inverse = r < coincident ? 0 : 1 / r, soft = 1 / search->frame->soft;
    double sums[SUM_COUNT] = {0};
    term_add(charge * (inverse - soft), charge * (inverse * inverse * inverse - soft * soft * soft),
             gap, own_charge, search->wants, sums, search->virial);
    for (int k = 0; k < sum_width(search->wants); k++)
        cells->sum[k][search->charge] += sums[k];
    return FEP3M_OK;
}

static fep3m_code search_element(const Search *search, const int offset[3]) {
    const Mesh *mesh = search->near->mesh;
    const Cells *cells = search->cells;
    Image image[3];
    double own[3], turn[3];
    for (int d = 0; d < 3; d++) {
        image[d] = search->near->image[d][search->element[d] + offset[d] + mesh->reach];
        own[d] = cells->local[d][search->charge] - offset[d] - image[d].mirrored;
        turn[d] = image[d].mirrored ? -1 : 1;
    }
    const int sign = image[0].sign * image[1].sign * image[2].sign;
    const int32_t self = offset[0] || offset[1] || offset[2] ? -1 : search->charge;
    const int32_t *start =
        cells->start + mesh_cell(mesh, image[0].slot, image[1].slot, image[2].slot);
    const double soft2 = search->frame->soft * search->frame->soft;
    for (int32_t other = start[0]; other < start[1] && sign != 0; other++) {
        const double along[3] = {own[0] - turn[0] * cells->local[0][other],
                                 own[1] - turn[1] * cells->local[1][other],
                                 own[2] - turn[2] * cells->local[2][other]};
        double gap[3];
        frame_from_elements(search->frame, along, gap);
        if ((gap[0] * gap[0] + gap[1] * gap[1] + gap[2] * gap[2] < soft2) & (other != self))
            TRY(correct_pair(search, other, gap, sign,
                             image[0].mirrored || image[1].mirrored || image[2].mirrored));
    }
    return FEP3M_OK;
}

/* Looks beyond a face only if the charge is within `margin` of it. */
static fep3m_code search_around(const Search *search, const double margin[3]) {
    int low[3], high[3], offset[3];
    for (int d = 0; d < 3; d++) {
        const double local = search->cells->local[d][search->charge];
        low[d] = -(local < margin[d]);
        high[d] = local > 1 - margin[d];
    }
    for (offset[2] = low[2]; offset[2] <= high[2]; offset[2]++)
        for (offset[1] = low[1]; offset[1] <= high[1]; offset[1]++)
            for (offset[0] = low[0]; offset[0] <= high[0]; offset[0]++)
                TRY(search_element(search, offset));
    return FEP3M_OK;
}

fep3m_code near_close_pairs(const Near *near, const Frame *frame, const Cells *cells,
                            const ClosePairs *close, int wants, double virial[6]) {
    const Mesh *mesh = near->mesh;
    Search search = {near, frame, cells, close, wants, virial, {0}, 0};
    double margin[3];
    for (int d = 0; d < 3; d++)
        margin[d] = frame->soft / shape_width(&frame->shape, d);
    int *element = search.element;
    for (element[2] = 0; element[2] < mesh->axis[2].owned; element[2]++)
        for (element[1] = 0; element[1] < mesh->axis[1].owned; element[1]++)
            for (element[0] = 0; element[0] < mesh->axis[0].owned; element[0]++) {
                const int32_t *start =
                    cells->start + mesh_owned_cell(mesh, element[0], element[1], element[2]);
                for (search.charge = start[0]; search.charge < start[1]; search.charge++) {
                    /* The kernels paired each charge with itself too. */
                    if (wants & WANT_POTENTIAL)
                        cells->sum[SUM_POTENTIAL][search.charge] -=
                            cells->charge[search.charge] / frame->soft;
                    TRY(search_around(&search, margin));
                }
            }
    return FEP3M_OK;
}
