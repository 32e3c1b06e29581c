#include "outliers/slab.h"

#include "near/term.h"

#include <stdlib.h>
#include <string.h>

static void set_lattice(Slab *slab, const Domain *box) {
    const int u = slab->normal == 0, v = 3 - slab->normal - u;
    memset(slab->reciprocal, 0, sizeof slab->reciprocal);
    for (int a = 0; a < 3; a++) {
        slab->period[0][a] = box->edge[a][u];
        slab->period[1][a] = box->edge[a][v];
    }
    slab->area = box->edge[u][u] * box->edge[v][v];
    slab->reciprocal[0][u] = 2 * M_PI / box->edge[u][u];
    slab->reciprocal[0][v] = -2 * M_PI * box->edge[u][v] / slab->area;
    slab->reciprocal[1][v] = 2 * M_PI / box->edge[v][v];
}

static int compare_lengths(const void *left, const void *right) {
    const SlabWave *a = left, *b = right;
    return (a->length > b->length) - (a->length < b->length);
}

/* How many steps along one vector of a lattice can stay within `radius`, given its dual. */
static int steps_within(double radius, const double dual[3]) {
    return (int)(radius * sqrt(dot_product(dual, dual)) / (2 * M_PI));
}

bool slab_init(Slab *slab, const Region *region, const Domain *box, Coulomb kernel, int outliers,
               Arena *arena) {
    const int normal = slab->normal = region->normal, side = isfinite(region->bulk[normal][1]) != 0;
    set_lattice(slab, box);
    slab->decay = region->decay;
    slab->gap = region->inner[normal][side] - region->bulk[normal][side];
    slab->separation = fmax(slab->gap / slab_crowding(outliers), split_range(kernel));
    slab->kernel = kernel;
    slab->ewald.g = fmin(sqrt(M_PI / slab->area), coulomb_is_split(kernel) ? kernel.g : INFINITY);
    const double highest = fmax(slab->decay / fmin(slab->gap, slab->separation),
                                2 * slab->ewald.g * sqrt(slab->decay));
    const int most[2] = {steps_within(highest, slab->period[0]),
                         steps_within(highest, slab->period[1])};
    slab->most_index = most[0] > most[1] ? most[0] : most[1];
    slab->wave_count = 0;
    if (!ARENA_RESERVE(arena, slab->waves, (size_t)(most[0] + 1) * (2 * most[1] + 1)))
        return false;
    for (int m = 0; m <= most[0]; m++)
        for (int n = m ? -most[1] : 1; n <= most[1]; n++) {
            SlabWave wave = {.index = {m, n}};
            for (int a = 0; a < 3; a++)
                wave.vector[a] = m * slab->reciprocal[0][a] + n * slab->reciprocal[1][a];
            wave.length = sqrt(dot_product(wave.vector, wave.vector));
            if (wave.length <= highest)
                slab->waves[slab->wave_count++] = wave;
        }
    qsort(slab->waves, slab->wave_count, sizeof *slab->waves, compare_lengths);
    return true;
}

/* One wave's part in the sums. The field in the plane is `along` times the wave's vector k, and the
 * stress there is the potential, on the diagonal, plus `strained` times k k. */
typedef struct {
    double potential, along, normal, strained;
    double z_along, z_normal; /* times the separation along the normal */
} WaveTerm;

static inline void add_wave(int normal, const double k[3], WaveTerm term, int width, double *sums) {
    sums[SUM_POTENTIAL] += term.potential;
    for (int a = 0; a < 3; a++)
        sums[SUM_FIELD + a] += k[a] * term.along;
    sums[SUM_FIELD + normal] += term.normal;
    for (int c = 0; c < width - SUM_STRESS; c++) {
        const int a = tensor_row[c], b = tensor_column[c];
        if (a == normal && b == normal)
            sums[SUM_STRESS + c] += term.z_normal;
        else if (a == normal || b == normal)
            sums[SUM_STRESS + c] += (k[a] + k[b]) * term.z_along;
        else
            sums[SUM_STRESS + c] += (a == b) * term.potential + k[a] * k[b] * term.strained;
    }
}

void slab_wrap(const Slab *slab, double gap[3]) {
    for (int i = 0; i < 2; i++) {
        const double cells = round(dot_product(gap, slab->reciprocal[i]) / (2 * M_PI));
        for (int a = 0; a < 3; a++)
            gap[a] -= cells * slab->period[i][a];
    }
}

static void add_images(const Slab *slab, const double gap[3], bool own, int width, double *sums) {
    const double radius = sqrt(slab->decay) / slab->ewald.g;
    const int most[2] = {steps_within(radius, slab->reciprocal[0]) + 1,
                         steps_within(radius, slab->reciprocal[1]) + 1};
    for (int m = -most[0]; m <= most[0]; m++)
        for (int n = -most[1]; n <= most[1]; n++) {
            double image[3];
            for (int a = 0; a < 3; a++)
                image[a] = gap[a] + m * slab->period[0][a] + n * slab->period[1][a];
            const double r2 = dot_product(image, image);
            if (r2 > radius * radius)
                continue;
            if (!own || m || n)
                add_pair_term(coulomb_term(slab->kernel, r2), 1, image, width, sums);
            add_pair_term(coulomb_term(slab->ewald, r2), -1, image, width, sums);
        }
}

void slab_pair(const Slab *slab, const double gap[3], bool own, int width, double *sums) {
    const double z = fabs(gap[slab->normal]), sign = gap[slab->normal] < 0 ? -1 : 1;
    const double g = slab->ewald.g, sheet = 2 * M_PI / slab->area;
    const bool close = z < slab->gap && g * z < 6;
    const double bell = close ? M_2_SQRTPI / g * exp(-g * g * z * z) : 0;
    const double step = close ? erf(g * z) : 1;
    if (close)
        add_images(slab, gap, own, width, sums);
    add_wave(slab->normal, (double[3]){0},
             (WaveTerm){-sheet * (z * step + bell / 2), .normal = sign * sheet * step,
                        .z_normal = z * sheet * step},
             width, sums);
    const double highest = close ? 2 * g * sqrt(slab->decay) : slab->decay / z;
    for (int w = 0; w < slab->wave_count && slab->waves[w].length <= highest; w++) {
        const double *vector = slab->waves[w].vector, k = slab->waves[w].length;
        const double rising = close ? exp(k * z) * erfc(k / (2 * g) + g * z) : 0;
        const double falling = exp(-k * z) * (close ? erfc(k / (2 * g) - g * z) : 2);
        const double both = rising + falling;
        const double by_k = z * (rising - falling) - bell * exp(-k * k / (4 * g * g));
        const double phase = dot_product(vector, gap), cosine = sheet / k * cos(phase);
        const double along = sheet / k * sin(phase) * both, away = cosine * k * (falling - rising);
        add_wave(slab->normal, vector,
                 (WaveTerm){cosine * both, along, sign * away, cosine * (by_k - both / k) / k,
                            sign * z * along, z * away},
                 width, sums);
    }
}
