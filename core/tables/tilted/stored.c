#include "tables/tilted/stored.h"

#include "shared/blas.h"
#include "tables/tilted/excess.h"
#include "tilted/kernel.h"

#include <string.h>

enum {
    TABLES = 6,
    MAX_SIDE = 2 * MAX_REACH + 2,
    MAX_BLOCKS = MAX_AXIS_TERMS * MAX_AXIS_TERMS * MAX_AXIS_TERMS
};
static const Response responses[TABLES] = {RESPONSE_POTENTIAL, RESPONSE_XX, RESPONSE_YY,
                                           RESPONSE_XY,        RESPONSE_XZ, RESPONSE_YZ};

/* The field error, as in TableSpec.tolerance, for each unit of squared strain from the reference;
 * and the error of a charge's virial for each unit of strain. */
static const double field_drift = 10, virial_drift = 1;

/* Blocks are symmetric, and an entry is zero unless its two total degrees and the number of sines
 * in its term have an even sum. So each table is kept as two halves, by the parity of the degrees.
 */
typedef struct {
    int blocks, pairs;
    uint8_t term[MAX_BLOCKS][3];
    double *table[TABLES]; /* [block][pair of modes] */
    double *batch[TABLES]; /* [wave][pair of modes]: the excess for a row of waves */
} Half;

struct Stored {
    const Smooth *smooth;
    const Terms *terms;
    double *slab;
    Half half[2];
    int *pair; /* [mode][mode]: twice its number within its half, plus the half */
    int side;  /* of the small mesh */
    Bands bands[MAX_SIDE];
    double share[3][MAX_AXIS_TERMS][MAX_SIDE]; /* of each wave in each term */
    Excess excess;
    Shape reference;
    int built;          /* how many of the tables hold that shape */
    double mix[TABLES]; /* of the tables, in the kernel that is selected */
};

static int side_of(const TableSpec *spec) {
    return 2 * spec->mesh->reach + 2;
}

double stored_bytes(const TableSpec *spec, const Terms terms[3]) {
    const double blocks = terms[0].count * terms[1].count * terms[2].count;
    const double each = (blocks / 4 + side_of(spec) / 2.0) * pow(spec->modes->count, 2);
    return TABLES * each * sizeof(double) + excess_bytes(spec);
}

static int half_of(const Modes *modes, int out, int in) {
    const uint8_t *a = modes->degrees[out], *b = modes->degrees[in];
    return (a[0] + a[1] + a[2] + b[0] + b[1] + b[2]) % 2;
}

static void number_entries(Stored *stored, const Modes *modes) {
    for (int out = 0; out < modes->count; out++)
        for (int in = out; in < modes->count; in++)
            stored->pair[out * modes->count + in] = stored->pair[in * modes->count + out] =
                2 * stored->half[half_of(modes, out, in)].pairs++ + half_of(modes, out, in);
    for (int z = 0; z < stored->terms[2].count; z++)
        for (int y = 0; y < stored->terms[1].count; y++)
            for (int x = 0; x < stored->terms[0].count; x++) {
                Half *half = &stored->half[term_is_sine(x) ^ term_is_sine(y) ^ term_is_sine(z)];
                memcpy(half->term[half->blocks++], (uint8_t[]){x, y, z}, 3);
            }
}

/* The excess dies away beyond the reach, so a small mesh gives its near blocks. That mesh changes
 * sign from one period to the next, which keeps the constant, where both kernels diverge, away. */
static void solve_waves(Stored *stored, const TableSpec *spec) {
    const int side = stored->side = side_of(spec);
    for (int wave = 0; wave < side; wave++) {
        const double theta = M_PI * (2 * wave + 1 - side) / side;
        bands_solve(&spec->heat->basis, theta, &stored->bands[wave]);
        for (int d = 0; d < 3; d++)
            for (int term = 0; term <= 2 * spec->mesh->reach; term++) {
                int sign;
                const int folded = term_folded(stored->terms[d], term, &sign);
                stored->share[d][folded][wave] +=
                    (term ? 2 : 1) * sign * term_value(term, theta) / side;
            }
    }
}

Stored *stored_new(const Smooth *smooth, const Terms terms[3], double *slab) {
    const TableSpec *spec = smooth->spec;
    Stored *stored = ARENA_NEW(spec->arena, Stored, 1);
    int *pair = ARENA_NEW(spec->arena, int, spec->modes->count * spec->modes->count);
    if (!stored || !pair)
        return NULL;
    stored->smooth = smooth;
    stored->terms = terms;
    stored->slab = slab;
    stored->pair = pair;
    number_entries(stored, spec->modes);
    solve_waves(stored, spec);
    excess_init(&stored->excess, spec);
    for (Half *half = stored->half; half < stored->half + 2; half++)
        for (int k = 0; k < TABLES; k++) {
            half->table[k] = ARENA_NEW(spec->arena, double, (size_t)half->pairs * half->blocks);
            half->batch[k] = ARENA_NEW(spec->arena, double, (size_t)half->pairs * stored->side);
        }
    return stored;
}

void stored_shape(Stored *stored) {
    excess_shape(&stored->excess, &stored->smooth->shape, stored->smooth->start_time);
}

/* Where a block of a half starts within a slab. Its entries are terms[0].count apart. */
static double *block_in(const Stored *stored, const Slab *slab, const Half *half, int block) {
    const uint8_t *term = half->term[block];
    return slab->value + (term[2] * stored->terms[1].count + term[1]) * slab->stride + term[0];
}

/* The pairs of one row of a slab. */
static const int *pairs_of(const Stored *stored, const Slab *slab, int row) {
    return stored->pair + (slab->first + row) * (slab->first + slab->columns) + slab->first;
}

static void pack_block(const Stored *stored, const Slab *slab, int parity, int block, int k) {
    const Half *half = &stored->half[parity];
    const double *from = block_in(stored, slab, half, block);
    double *to = half->table[k] + (size_t)block * half->pairs;
    for (int row = 0; row < slab->rows; row++) {
        const int *pair = pairs_of(stored, slab, row);
        for (int i = 0; i < slab->columns; i++, from += stored->terms[0].count)
            if (pair[i] % 2 == parity)
                to[pair[i] / 2] = *from;
    }
}

static void unpack_block(const Stored *stored, const Slab *slab, int parity, int block, int k) {
    const Half *half = &stored->half[parity];
    const double *from = half->table[k] + (size_t)block * half->pairs;
    double *to = block_in(stored, slab, half, block);
    for (int row = 0; row < slab->rows; row++) {
        const int *pair = pairs_of(stored, slab, row);
        for (int i = 0; i < slab->columns; i++, to += stored->terms[0].count)
            if (pair[i] % 2 == parity)
                *to += stored->mix[k] * from[pair[i] / 2];
    }
}

static void set_to_smooth(const Stored *stored, int k) {
    const Modes *modes = stored->smooth->spec->modes;
    smooth_sample(stored->smooth, responses[k]);
    for (int degree = 0; degree <= modes->order; degree++) {
        Slab slab = slab_layout(modes, stored->terms, degree);
        slab.value = stored->slab;
        smooth_fill(stored->smooth, &slab);
        for (int parity = 0; parity < 2; parity++)
            for (int block = 0; block < stored->half[parity].blocks; block++)
                pack_block(stored, &slab, parity, block, k);
    }
}

static void pack_excess(const Stored *stored, int k, int wave) {
    const int modes = stored->smooth->spec->modes->count;
    for (int out = 0; out < modes; out++)
        for (int i = out * (modes + 1); i < (out + 1) * modes; i++) {
            const Half *half = &stored->half[stored->pair[i] % 2];
            half->batch[k][(size_t)wave * half->pairs + stored->pair[i] / 2] =
                stored->excess.value[i];
        }
}

/* The row stands for its opposite too. */
static void add_batch(const Stored *stored, const Half *half, int end, int y, int z) {
    double share[MAX_BLOCKS][MAX_SIDE];
    for (int block = 0; block < half->blocks; block++) {
        const uint8_t *term = half->term[block];
        for (int x = 0; x < stored->side; x++)
            share[block][x] = 2 * stored->share[0][term[0]][x] * stored->share[1][term[1]][y] *
                              stored->share[2][term[2]][z];
    }
    for (int k = stored->built; k < end; k++)
        blas_multiply(half->blocks, half->pairs, stored->side, (Matrix){share[0], MAX_SIDE, false},
                      (Matrix){half->batch[k], half->pairs, false}, 1, half->table[k], half->pairs);
}

static void add_row_of_waves(Stored *stored, int end, int y, int z) {
    const Bands *bands = stored->bands;
    for (int x = 0; x < stored->side; x++) {
        excess_solve(&stored->excess, &bands[x], &bands[y], &bands[z]);
        for (int k = stored->built; k < end; k++) {
            excess_respond(&stored->excess, responses[k]);
            pack_excess(stored, k, x);
        }
    }
    for (int parity = 0; parity < 2; parity++)
        add_batch(stored, &stored->half[parity], end, y, z);
}

/* The strain that takes the reference to the present shape; returns its size. */
static double strain_from_reference(const Stored *stored, double strain[3][3]) {
    const Shape *shape = &stored->smooth->shape;
    double squares = 0;
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++) {
            strain[a][b] = 0;
            for (int i = 0; i < 3; i++)
                strain[a][b] += (shape->edge[a][i] - stored->reference.edge[a][i]) *
                                stored->reference.inverse[i][b];
            squares += strain[a][b] * strain[a][b];
        }
    return sqrt(squares);
}

/* Makes the first `end` tables hold the present shape. */
static void build(Stored *stored, int end) {
    double strain[3][3];
    if (strain_from_reference(stored, strain) > 0)
        stored->built = 0;
    stored->reference = stored->smooth->shape;
    for (int k = stored->built; k < end; k++)
        set_to_smooth(stored, k);
    for (int z = 0; z < stored->side / 2; z++)
        for (int y = 0; y < stored->side; y++)
            add_row_of_waves(stored, end, y, z);
    stored->built = end;
}

/* A run whose box is fixed and whose virial is never read needs the potential's table alone. The
 * strain responses are minus its derivatives, and the three diagonal ones add up to it. */
void stored_select(Stored *stored, Response response) {
    const double tolerance = stored->smooth->spec->tolerance;
    const bool potential = response == RESPONSE_POTENTIAL;
    double strain[3][3];
    const double size = strain_from_reference(stored, strain);
    const double drift = potential ? field_drift * size * size : virial_drift * size;
    const int needed = potential && size == 0 ? 1 : TABLES;
    if (stored->built < needed ||
        drift > (must_be_smooth(stored->smooth->spec->smooth) ? 0 : tolerance)) {
        build(stored, needed);
        strain_from_reference(stored, strain);
    }
    for (int k = 0; k < TABLES; k++) {
        const Strain axes = strain_of(responses[k]);
        const double slope = (axes.a == axes.b ? strain[2][2] : 0) - strain[axes.a][axes.b];
        if (response == RESPONSE_ZZ)
            stored->mix[k] = k == 0 ? 1 : axes.a == axes.b ? -1 : 0;
        else
            stored->mix[k] = !potential ? responses[k] == response : k ? slope : 1 - strain[2][2];
    }
}

void stored_fill(const Stored *stored, const Slab *slab) {
    memset(slab->value, 0, slab->size * sizeof(double));
    for (int k = 0; k < TABLES; k++)
        for (int parity = 0; parity < 2 && stored->mix[k] != 0; parity++)
            for (int block = 0; block < stored->half[parity].blocks; block++)
                unpack_block(stored, slab, parity, block, k);
}
