#include "short_range/lattice.h"

#include <string.h>

typedef struct {
    const Lattice *lattice;
    double shortest2;
    int32_t trial[3], best[3];
} Nearest;

/* Each cell vector moves only its own component and the lower ones, so the axes are searched from
 * z down, outwards from the rounded value. `above` is the squared length of the components done. */
static void search_axis(Nearest *nearest, const double gap[3], int d, double above) {
    if (d < 0) {
        nearest->shortest2 = above;
        memcpy(nearest->best, nearest->trial, sizeof nearest->best);
        return;
    }
    const Lattice *lattice = nearest->lattice;
    const double ideal = -gap[d] * lattice->inverse[d][d];
    const int32_t rounded = lattice->periodic[d] ? (int32_t)lround(ideal) : 0;
    for (int k = 0; k == 0 || lattice->periodic[d]; k++) {
        const int32_t n = rounded + (k + 1) / 2 * ((k % 2 == 1) == (ideal > rounded) ? 1 : -1);
        double moved[3];
        for (int a = 0; a < 3; a++)
            moved[a] = gap[a] + n * lattice->edge[a][d];
        if (!(above + moved[d] * moved[d] < nearest->shortest2))
            return;
        nearest->trial[d] = n;
        search_axis(nearest, moved, d - 1, above + moved[d] * moved[d]);
    }
}

void lattice_nearest(const Lattice *lattice, const double gap[3], int32_t cells[3]) {
    Nearest nearest = {lattice, INFINITY, {0}, {0}};
    search_axis(&nearest, gap, 2, 0);
    memcpy(cells, nearest.best, sizeof nearest.best);
}
