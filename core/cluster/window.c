#include "cluster/window.h"

enum { BINS = 128, FEWEST_CHARGES = 200 };

/* Of the box, along each axis. With wider charges a mesh over all of it costs no more. */
static const double widest_span = 0.45;

/* Of the cluster's longest extent: the least empty space before its image, along any axis. */
static const double least_clearance = 0.6;

/* Each time the charges outgrow their mesh costs a tuning, so a cluster that has grown by this
 * factor is taken to be evaporating, and gets the whole box. */
static const double most_growth = 1.25;

static bool can_have_window(const Domain *box) {
    return !domain_has(box, END_OPEN) && !domain_walled(box) && !domain_tilted(box) &&
           !box->tilting;
}

bool window_applies(const ClusterWindow *window, const Domain *box) {
    return window->active && can_have_window(box);
}

/* Returns the fraction that the bins span beside their longest empty run. */
static double find_span(const double occupied[BINS], double *middle) {
    int longest = 0, end = 0;
    for (int bin = 0, run = 0; bin < 2 * BINS; bin++) {
        run = occupied[bin % BINS] > 0 ? 0 : run + 1;
        end = run > longest ? bin + 1 : end;
        longest = run > longest ? run : longest;
    }
    *middle = (double)((2 * end + BINS - longest) % (2 * BINS)) / (2 * BINS);
    return 1 - (double)longest / BINS;
}

void window_choose(ClusterWindow *window, MPI_Comm comm, const Domain *box,
                   const fep3m_charges *charges, bool uncharged) {
    window->active = false;
    if (!can_have_window(box))
        return;
    double count[3][BINS] = {{0}}, total = 0, span = 0;
    for (int64_t i = 0; i < charges->count; i++)
        for (int d = 0; d < 3 && (uncharged || charges->charge[i] != 0); d++) {
            const double along = (charges->position[3 * i + d] - box->origin[d]) / box->edge[d][d];
            count[d][(int)(BINS * (along - floor(along))) % BINS]++;
        }
    MPI_Allreduce(MPI_IN_PLACE, count, 3 * BINS, MPI_DOUBLE, MPI_SUM, comm);
    for (int bin = 0; bin < BINS; bin++)
        total += count[0][bin];
    if (total < FEWEST_CHARGES)
        return;
    double longest = 0, clearance = INFINITY;
    for (int d = 0; d < 3; d++) {
        double middle;
        const double own = find_span(count[d], &middle), period = box->edge[d][d];
        window->centre[d] = box->origin[d] + middle * period;
        span = fmax(span, own);
        longest = fmax(longest, own * period);
        clearance = fmin(clearance, (1 - own) * period);
    }
    if (clearance < least_clearance * longest)
        return;
    if (window->first_span == 0 && span <= widest_span)
        window->first_span = span;
    window->active = span <= fmin(widest_span, most_growth * window->first_span + 1.0 / BINS);
}

Domain window_box(const ClusterWindow *window, const Domain *box) {
    Domain seen = *box;
    for (int d = 0; d < 3 && window_applies(window, box); d++) {
        seen.end[d][0] = seen.end[d][1] = END_OPEN;
        seen.image_period[d] = box->edge[d][d];
    }
    return seen;
}

/* A separation within half the box is the nearest image's, and so is the same before and after. */
static bool keeps_pair(const Domain *box, const fep3m_charges *charges, const double *gathered,
                       const fep3m_pair *pair) {
    const size_t i = pair->first, j = pair->second;
    bool kept = true;
    for (int d = 0; d < 3; d++) {
        const double half = 0.5 * box->edge[d][d];
        kept &= fabs(gathered[3 * i + d] - gathered[3 * j + d]) < half &&
                (!charges->images_given ||
                 fabs(charges->position[3 * i + d] - charges->position[3 * j + d]) < half);
    }
    return kept;
}

bool window_gather(ClusterWindow *window, const Domain *box, const double shift[3],
                   fep3m_charges *charges, Arena *arena) {
    const int64_t count = charges->count + charges->copy_count;
    if (!ARENA_RESERVE(arena, window->position, 3 * count))
        return false;
    for (int d = 0; d < 3; d++) {
        const double period = box->edge[d][d], low = window->centre[d] + shift[d] - 0.5 * period;
        for (int64_t i = d; i < 3 * count; i += 3) {
            const double x = charges->position[i];
            window->position[i] =
                x >= low && x < low + period ? x : x - period * floor((x - low) / period);
        }
    }
    for (const fep3m_pair *pair = charges->pairs; pair < charges->pairs + charges->pair_count;
         pair++)
        if (!keeps_pair(box, charges, window->position, pair))
            return false;
    charges->position = window->position;
    return true;
}
