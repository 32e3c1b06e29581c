/* The short-range pair kernel. The lanes hold a cluster's atoms, and its partners come one at a
 * time. So the coefficients for a partner's kind are whole vectors, in a table made per cluster. */
#include "shared/cells.h"
#include "short_range/forms.h"
#include "short_range/pass.h"

/* A pair's long chain of dependent operations is cut in two: the distances are found for STRETCH
 * partners, and then used. */
enum { PARTS = CLUSTER_SIZE / LANES, STRETCH = 32 };

#ifdef SINGLE
typedef uint32_t Coordinate;
#else
typedef double Coordinate;
#endif
typedef Coordinate Coordinates __attribute__((vector_size(VECTOR_BYTES)));
typedef Real Quad __attribute__((vector_size(4 * sizeof(Real)), may_alias));

typedef struct {
    Coordinate at[3]; /* in ticks */
    uint32_t row;     /* the byte at which its kind begins in a cluster's table */
} Site;

typedef struct {
    Coordinates at[PARTS][3];
    Reals sum[PARTS][4];
    const Site *sites;
    const char *table; /* of Reals: [kind][COEFFICIENTS][PARTS] */
    Quad *sums;
} Lanes;

typedef struct {
    Reals gap[3]; /* to the partner */
    Distance distance;
} Separation;

static void stage(const Pass *pass, Portion slots) {
    const double per_tick = 1 / pass->terms->tick;
    const int32_t *point = pass->columns->point, *kind = pass->columns->kind;
    double(*position)[3] = pass->halo->position;
    Site *restrict sites = pass->staged;
    for (int64_t slot = slots.first; slot < slots.end; slot++) {
        UNROLL for (int a = 0; a < 3; a++) {
#ifdef SINGLE
            sites[slot].at[a] = ticks_of(position[point[slot]][a], per_tick);
#else
            sites[slot].at[a] = position[point[slot]][a] * per_tick;
#endif
        }
        sites[slot].row = kind[slot] * sizeof(Reals[COEFFICIENTS][PARTS]);
    }
}

/* Shuffles that stay within blocks of 16 bytes. EACH_BLOCK lists `pattern` for each block's start.
 */
#if VECTOR_BYTES == 16
#define EACH_BLOCK(pattern, n) pattern(0)
#elif VECTOR_BYTES == 32
#define EACH_BLOCK(pattern, n) pattern(0), pattern(n)
#else
#define EACH_BLOCK(pattern, n) pattern(0), pattern(n), pattern(2 * (n)), pattern(3 * (n))
#endif
#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (RealMask){__VA_ARGS__})
#endif

typedef Real Block __attribute__((vector_size(16)));

INLINE Block add_blocks(Reals v) {
    Block part[VECTOR_BYTES / 16];
    memcpy(part, &v, sizeof v);
    UNROLL for (int half = VECTOR_BYTES / 32; half > 0; half /= 2) {
        UNROLL for (int k = 0; k < half; k++) part[k] += part[k + half];
    }
    return part[0];
}

/* Adds the totals of `count` vectors. With three, what is added to the fourth sum means nothing. */
INLINE void add_totals(const Reals v[4], int count, Quad *to) {
#ifdef SINGLE
#define LOW(k) k, (k) + LANES, (k) + 1, (k) + 1 + LANES
#define HIGH(k) LOW((k) + 2)
#define SWAPPED(k) (k) + 2, (k) + 3, k, (k) + 1
#define MERGE(k, xy, zw) (k) + (xy), (k) + (xy) + 1, (k) + LANES + (zw), (k) + LANES + (zw) + 1
#define FRONTS(k) MERGE(k, 0, 0)
#define BACKS(k) MERGE(k, 2, 2)
#define BACKS_OF_THREE(k) MERGE(k, 2, 1)
    /* Both counts add in the same order, so that asking for the energy changes no force. */
    const Reals xy =
        SHUFFLE(v[0], v[1], EACH_BLOCK(LOW, 4)) + SHUFFLE(v[0], v[1], EACH_BLOCK(HIGH, 4));
    const Reals zw = count == 3 ? v[2] + SHUFFLE(v[2], v[2], EACH_BLOCK(SWAPPED, 4))
                                : SHUFFLE(v[2], v[3], EACH_BLOCK(LOW, 4)) +
                                      SHUFFLE(v[2], v[3], EACH_BLOCK(HIGH, 4));
    *to += add_blocks(SHUFFLE(xy, zw, EACH_BLOCK(FRONTS, 4)) +
                      (count == 3 ? SHUFFLE(xy, zw, EACH_BLOCK(BACKS_OF_THREE, 4))
                                  : SHUFFLE(xy, zw, EACH_BLOCK(BACKS, 4))));
#else
#define LOW(k) k, (k) + LANES
#define HIGH(k) LOW((k) + 1)
    (void)count;
    UNROLL for (int k = 0; k < 4; k += 2) {
        ((Block *)to)[k / 2] += add_blocks(SHUFFLE(v[k], v[k + 1], EACH_BLOCK(LOW, 2)) +
                                           SHUFFLE(v[k], v[k + 1], EACH_BLOCK(HIGH, 2)));
    }
#endif
}

/* `lanes` counts only if the partner is `masked`. */
INLINE void separate(fep3m_form form, const Lanes *own, int32_t slot, bool masked, uint32_t lanes,
                     Separation to[PARTS]) {
    const Site *site = &own->sites[slot];
    const Reals *row = (const Reals *)(own->table + site->row);
    UNROLL for (int p = 0; p < PARTS; p++) {
        Reals gap[3];
        UNROLL for (int a = 0; a < 3; a++) {
#ifdef SINGLE
            gap[a] = __builtin_convertvector((RealMask)(site->at[a] - own->at[p][a]), Reals);
#else
            gap[a] = site->at[a] - own->at[p][a];
#endif
            to[p].gap[a] = gap[a];
        }
        const Reals r2 = gap[0] * gap[0] + gap[1] * gap[1] + gap[2] * gap[2];
        RealMask counts = r2 < row[CUTOFF2 * PARTS + p];
        if (masked)
            counts &=
                (((RealMask){0} + 1) << (reals_lane_numbers() + p * LANES) & (int32_t)lanes) != 0;
        const Distance distance = form_distance(form, r2, counts);
        to[p].distance.inverse = distance.inverse;
        if (form != FEP3M_FORM_12_6 && form != FEP3M_FORM_9_6)
            to[p].distance.r2 = distance.r2;
    }
}

INLINE void add_terms(fep3m_form form, PassKind kind, Lanes *own, int32_t slot,
                      const Separation separation[PARTS]) {
    const Reals *row = (const Reals *)(own->table + own->sites[slot].row);
    const bool forces = kind == PASS_FORCE || kind == PASS_ENERGY;
    const int count = kind == PASS_ENERGY ? 4 : 3;
    Reals partner[4] = {0};
    UNROLL for (int p = 0; p < PARTS; p++) {
        Reals gap[3];
        UNROLL for (int a = 0; a < 3; a++) gap[a] = separation[p].gap[a];
        const Term term = form_term(form, (Coefficients){row + p, PARTS}, separation[p].distance);
        UNROLL for (int k = 0; k < count; k++) {
            const int c = kind == PASS_SHEAR ? 3 + k : k;
            const Reals value = k == 3   ? term.energy
                                : forces ? term.radial * gap[k]
                                         : term.radial * gap[tensor_row[c]] * gap[tensor_column[c]];
            own->sum[p][k] += forces && k < 3 ? -value : value;
            partner[k] = p == 0 ? value : partner[k] + value;
        }
    }
    add_totals(partner, count, &own->sums[slot]);
}

/* Lanes beyond the cluster get the kind that has no term. */
INLINE void fill_table(const Pass *pass, Cluster cluster, uint32_t kinds, int count, Real *table) {
    const Terms *terms = pass->terms;
#ifdef SINGLE
    const Real *all = terms->single_coefficients;
#else
    const Real *all = terms->coefficients;
#endif
    size_t offset[CLUSTER_SIZE];
    for (int l = 0; l < CLUSTER_SIZE; l++)
        offset[l] = (size_t)COEFFICIENTS *
                    (l < cluster.count ? pass->columns->kind[cluster.first + l] : terms->kinds);
    for (; kinds != 0; kinds &= kinds - 1)
        for (int32_t kind = __builtin_ctz(kinds); kind < terms->kinds; kind += 32) {
            const Real *restrict from = all + terms_index(terms, kind, 0);
            Real *restrict to = table + (size_t)kind * COEFFICIENTS * CLUSTER_SIZE;
            for (int l = 0; l < CLUSTER_SIZE; l++) {
                UNROLL for (int k = 0; k < count; k++) to[k * CLUSTER_SIZE + l] =
                    from[offset[l] + k];
            }
        }
}

INLINE void sum_cluster(fep3m_form form, PassKind kind, const Pass *pass, int32_t index,
                        int thread) {
    const Cluster cluster = pass->columns->clusters[index];
    const Partners *partners = &pass->list->partners[index];
    fill_table(pass, cluster, partners->kinds, coefficients_of(form, kind == PASS_ENERGY),
               (Real *)pass->tables[thread]);
    Lanes own = {
        .sites = pass->staged, .table = pass->tables[thread], .sums = (Quad *)pass->sums[thread]};
    Coordinate at[3][CLUSTER_SIZE];
    for (int l = 0; l < CLUSTER_SIZE; l++) {
        UNROLL for (int a = 0; a < 3; a++) at[a][l] =
            own.sites[cluster.first + (l < cluster.count ? l : 0)].at[a];
    }
    UNROLL for (int p = 0; p < PARTS; p++) {
        UNROLL for (int a = 0; a < 3; a++)
            memcpy(&own.at[p][a], &at[a][p * LANES], sizeof(Coordinates));
    }

    Separation separation[STRETCH][PARTS];
    for (int32_t first = 0; first < partners->masked_count; first += STRETCH) {
        const MaskedPartner *masked = partners->masked + first;
        const int32_t left = partners->masked_count - first,
                      count = left < STRETCH ? left : STRETCH;
        ROLLED for (int32_t k = 0; k < count; k++)
            separate(form, &own, masked[k].slot, true, masked[k].lanes, separation[k]);
        ROLLED for (int32_t k = 0; k < count; k++)
            add_terms(form, kind, &own, masked[k].slot, separation[k]);
    }
    const int32_t *end =
        partners->slots + partners_in_reach(pass->list, pass->columns, pass->motion, index);
    for (const int32_t *slots = partners->slots; slots < end; slots += STRETCH) {
        const ptrdiff_t count = end - slots < STRETCH ? end - slots : STRETCH;
        ROLLED for (ptrdiff_t k = 0; k < count; k++)
            separate(form, &own, slots[k], false, 0, separation[k]);
        ROLLED for (ptrdiff_t k = 0; k < count; k++)
            add_terms(form, kind, &own, slots[k], separation[k]);
    }

    Real sum[4][CLUSTER_SIZE];
    UNROLL for (int p = 0; p < PARTS; p++) {
        UNROLL for (int k = 0; k < 4; k++) reals_store(&sum[k][p * LANES], own.sum[p][k]);
    }
    for (int l = 0; l < cluster.count; l++)
        own.sums[cluster.first + l] += (Quad){sum[0][l], sum[1][l], sum[2][l], sum[3][l]};
}

INLINE void sum_form(fep3m_form form, const Pass *pass, int32_t index, int thread) {
    if (pass->kind == PASS_ENERGY)
        sum_cluster(form, PASS_ENERGY, pass, index, thread);
#ifdef SINGLE
    else
        sum_cluster(form, PASS_FORCE, pass, index, thread);
#else
    else if (pass->kind == PASS_DIAGONAL)
        sum_cluster(form, PASS_DIAGONAL, pass, index, thread);
    else
        sum_cluster(form, PASS_SHEAR, pass, index, thread);
#endif
}

static void sum_clusters(const Pass *pass, Portion clusters, int thread) {
    for (int32_t index = (int32_t)clusters.first; index < clusters.end; index++)
        WITH_CONSTANT_FORM(form, pass->terms->form, sum_form(form, pass, index, thread))
}

static void collect(const Pass *pass, Portion slots, double virial[6]) {
    typedef double Wide __attribute__((vector_size(32), aligned(8), may_alias));
    const Halo halo = *pass->halo;
    const int32_t *point = pass->columns->point;
    Wide moment[3] = {0};
    for (int64_t slot = slots.first; slot < slots.end; slot++) {
        Wide sum = {0};
        for (int thread = 0; thread < halo.threads; thread++) {
            Quad *from = (Quad *)pass->sums[thread] + slot;
            sum += (Wide){(*from)[0], (*from)[1], (*from)[2], (*from)[3]};
            *from = (Quad){0};
        }
        *(Wide *)halo.sums[point[slot]] = sum;
        if (virial) {
            UNROLL for (int a = 0; a < 3; a++) moment[a] +=
                (halo.position[point[slot]][a] - halo.position[0][a]) * sum;
        }
    }
    UNROLL for (int c = 0; c < 6; c++) {
        if (virial)
            virial[c] += moment[tensor_row[c]][tensor_column[c]];
    }
}

const PassKernels REAL_KERNEL(pass_kernels) = {stage, sum_clusters, collect};
