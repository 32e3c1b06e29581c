/* Finds the few pairs that a pair kernel has softened, and adds what that took from them. */
#include "near/pencil.h"
#include "near/term.h"

#include <math.h>
#include <stdlib.h>

/* Closer than this, in elements, two charges are on one point but for rounding. */
static const double coincident = 1e-11;

/* One owned charge, and one element next to it or its own. */
typedef struct {
    const Pencil *pencil;
    int x;
    int32_t charge;
    int wants;
    double *virial;
    double reflection[3], weight; /* of the element, as in Row */
} Search;

static bool is_mirrored(const Search *search) {
    return search->reflection[0] < 0 || search->reflection[1] < 0 || search->reflection[2] < 0;
}

static double weight_of(const Search *search, int32_t other) {
    const Pencil *pencil = search->pencil;
    const ClosePair key = {.first = pencil->cells->id[search->charge],
                           .second = pencil->cells->id[other]};
    const ClosePair *pair =
        bsearch(&key, pencil->close->pair, pencil->close->count, sizeof key, close_pair_compare);
    return pair && !is_mirrored(search) ? pair->weight : 1;
}

static void refuse_coincident(const Search *search, int32_t other) {
    const Pencil *pencil = search->pencil;
    const Frame *frame = pencil->frame;
    double along[3], at[3];
    for (int d = 0; d < 3; d++)
        along[d] =
            pencil->corner[d] + (d ? 0 : search->x) + pencil->cells->local[d][search->charge];
    frame_from_elements(frame, along, at);
    for (int a = 0; a < 3; a++)
        at[a] = frame->origin[a] + frame->unit * at[a];
    const long long id = pencil->cells->id[search->charge], other_id = pencil->cells->id[other];
    if (is_mirrored(search))
        status_record(pencil->status, FEP3M_ERROR_CHARGES,
                      "charge %lld is on a wall, at (%g, %g, %g), where it meets its own image: "
                      "keep charges off the walls",
                      id, at[0], at[1], at[2]);
    else
        status_record(pencil->status, FEP3M_ERROR_CHARGES,
                      "charges %lld and %lld are on one point, (%g, %g, %g): move them apart or "
                      "exclude the pair",
                      id < other_id ? id : other_id, id < other_id ? other_id : id, at[0], at[1],
                      at[2]);
}

static void correct_pair(const Search *search, int32_t other, const double gap[3]) {
    const Cells *cells = search->pencil->cells;
    const double own_charge = cells->charge[search->charge], other_charge = cells->charge[other];
    const double weight = search->weight * weight_of(search, other);
    const double r = sqrt(gap[0] * gap[0] + gap[1] * gap[1] + gap[2] * gap[2]);
    if (r < coincident && weight != 0 && own_charge != 0 && other_charge != 0)
        refuse_coincident(search, other);
    /* An uncharged probe leaves out a charge that it sits on. */
    const PairTerm whole = r < coincident ? (PairTerm){0} : coulomb_term((Coulomb){0}, r * r);
    const PairTerm soft = softened_term(search->pencil->frame->soft, r * r);
    const double potential = weight * (whole.potential - soft.potential);
    const double radial = weight * (whole.radial - soft.radial);
    const double *reflection = search->reflection;
    const double back[3] = {-reflection[0] * gap[0], -reflection[1] * gap[1],
                            -reflection[2] * gap[2]};
    for (int k = first_sum(search->wants); k < first_sum(search->wants) + sum_count(search->wants);
         k++) {
        search->pencil->sum[k][search->charge] += other_charge * term_of(k, potential, radial, gap);
        search->pencil->sum[k][other] += own_charge * term_of(k, potential, radial, back);
    }
    for (int k = 0; k < 6 && search->virial; k++)
        search->virial[k] += own_charge * other_charge * term_of(SUM_STRESS + k, 0, radial, gap);
}

static void search_element(Search *search, const Row *row, int dx) {
    const Pencil *pencil = search->pencil;
    const Cells *cells = pencil->cells;
    const Image column = pencil->columns[search->x + dx + pencil->reach];
    search->weight = row->weight * column.sign;
    double own[3];
    for (int d = 0; d < 3; d++) {
        search->reflection[d] = d ? row->reflection[d] : column.mirrored ? -1 : 1;
        own[d] = cells->local[d][search->charge] - (d ? row->shift[d] : dx + column.mirrored);
    }
    /* A split kernel needs no 1 / r but that of mirror images. */
    if (column.sign == 0 || (pencil->split && !is_mirrored(search)))
        return;
    const int32_t *start = row->start + column.slot;
    for (int32_t other = start[0]; other < start[1]; other++) {
        double along[3], gap[3];
        for (int d = 0; d < 3; d++)
            along[d] = own[d] - search->reflection[d] * cells->local[d][other];
        frame_from_elements(pencil->frame, along, gap);
        if (gap[0] * gap[0] + gap[1] * gap[1] + gap[2] * gap[2] < pencil->soft2 &&
            (cells->id[other] != cells->id[search->charge] || is_mirrored(search)))
            correct_pair(search, other, gap);
    }
}

void pencil_correct_close_pairs(const Pencil *pencil, int x, int32_t charge, int wants,
                                double *virial) {
    Search search = {.pencil = pencil, .x = x, .charge = charge, .wants = wants, .virial = virial};
    int low[3], high[3]; /* it looks beyond a face only if the charge is close to that */
    for (int d = 0; d < 3; d++) {
        low[d] = -(pencil->cells->local[d][charge] < SOFT_WIDTH + pencil->overlap);
        high[d] = pencil->cells->local[d][charge] > 1 - SOFT_WIDTH - pencil->overlap;
    }
    for (const Row *row = pencil->rows; row < pencil->rows + pencil->row_count; row++)
        if (row->offset[1] >= low[1] && row->offset[1] <= high[1] && row->offset[2] >= low[2] &&
            row->offset[2] <= high[2])
            for (int dx = low[0]; dx <= high[0]; dx++)
                search_element(&search, row, dx);
}
