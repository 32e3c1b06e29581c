#include "tilted/fem_blocks.h"

#include "shared/blas.h"
#include "tilted/fem_correction.h"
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
    double *batch[TABLES]; /* [wave][pair of modes]: the correction for a row of waves */
} Half;

struct FemBlocks {
    ErfBlocks *erf_blocks;
    const Terms *terms;
    double *panel;
    Half half[2];
    int *pair; /* [mode][mode]: twice its number within its half, plus the half */
    int side;  /* of the small mesh */
    Bands bands[MAX_SIDE];
    double quadrature[3][MAX_AXIS_TERMS][MAX_SIDE]; /* of each wave in each term */
    FemCorrection correction;
    Shape reference;
    int built;          /* how many of the tables hold that shape */
    double mix[TABLES]; /* of the tables, in the kernel that is selected */
};

static int side_of(const TableSpec *spec) {
    return 2 * spec->mesh->reach + 2;
}

double fem_blocks_bytes(const TableSpec *spec, const Terms terms[3]) {
    const double blocks = terms[0].count * terms[1].count * terms[2].count;
    const double each = (blocks / 4 + side_of(spec) / 2.0) * pow(spec->modes->count, 2);
    return TABLES * each * sizeof(double) + fem_correction_bytes(spec);
}

static int half_of(const Modes *modes, int out, int in) {
    const uint8_t *a = modes->degrees[out], *b = modes->degrees[in];
    return (a[0] + a[1] + a[2] + b[0] + b[1] + b[2]) % 2;
}

static void number_entries(FemBlocks *fem_blocks, const Modes *modes) {
    for (int out = 0; out < modes->count; out++)
        for (int in = out; in < modes->count; in++)
            fem_blocks->pair[out * modes->count + in] = fem_blocks->pair[in * modes->count + out] =
                2 * fem_blocks->half[half_of(modes, out, in)].pairs++ + half_of(modes, out, in);
    for (int z = 0; z < fem_blocks->terms[2].count; z++)
        for (int y = 0; y < fem_blocks->terms[1].count; y++)
            for (int x = 0; x < fem_blocks->terms[0].count; x++) {
                Half *half = &fem_blocks->half[term_is_sine(x) ^ term_is_sine(y) ^ term_is_sine(z)];
                memcpy(half->term[half->blocks++], (uint8_t[]){x, y, z}, 3);
            }
}

/* The correction dies away beyond the reach, so a small mesh gives its near blocks. That mesh
 * changes sign from one period to the next, which keeps the constant, where both kernels diverge,
 * away. */
static void solve_waves(FemBlocks *fem_blocks, const TableSpec *spec) {
    const int side = fem_blocks->side = side_of(spec);
    for (int wave = 0; wave < side; wave++) {
        const double theta = M_PI * (2 * wave + 1 - side) / side;
        bands_solve(&spec->heat->basis, theta, &fem_blocks->bands[wave]);
        for (int d = 0; d < 3; d++)
            for (int term = 0; term <= 2 * spec->mesh->reach; term++) {
                int sign;
                const int folded = term_folded(fem_blocks->terms[d], term, &sign);
                fem_blocks->quadrature[d][folded][wave] +=
                    (term ? 2 : 1) * sign * term_value(term, theta) / side;
            }
    }
}

FemBlocks *fem_blocks_new(ErfBlocks *erf_blocks, const Terms terms[3], double *panel) {
    const TableSpec *spec = erf_blocks->spec;
    FemBlocks *fem_blocks = ARENA_NEW(spec->arena, FemBlocks, 1);
    int *pair = ARENA_NEW(spec->arena, int, spec->modes->count * spec->modes->count);
    if (!fem_blocks || !pair)
        return NULL;
    fem_blocks->erf_blocks = erf_blocks;
    fem_blocks->terms = terms;
    fem_blocks->panel = panel;
    fem_blocks->pair = pair;
    number_entries(fem_blocks, spec->modes);
    solve_waves(fem_blocks, spec);
    fem_correction_init(&fem_blocks->correction, spec);
    for (Half *half = fem_blocks->half; half < fem_blocks->half + 2; half++)
        for (int k = 0; k < TABLES; k++) {
            half->table[k] = ARENA_NEW(spec->arena, double, (size_t)half->pairs * half->blocks);
            half->batch[k] = ARENA_NEW(spec->arena, double, (size_t)half->pairs * fem_blocks->side);
        }
    return fem_blocks;
}

void fem_blocks_shape(FemBlocks *fem_blocks) {
    fem_correction_shape(&fem_blocks->correction, &fem_blocks->erf_blocks->samples.shape,
                         fem_blocks->erf_blocks->start_time);
}

/* One row of a block of a half, within a panel. */
static double *row_in(const FemBlocks *fem_blocks, const Panel *panel, const Half *half, int block,
                      int row) {
    const uint8_t *term = half->term[block];
    return (double *)panel->value +
           panel_index(panel, fem_blocks->terms, (int[]){term[0], term[1], term[2]}, row);
}

/* The pairs of one row of a panel. */
static const int *pairs_of(const FemBlocks *fem_blocks, const Panel *panel, int row) {
    return fem_blocks->pair + (panel->first + row) * (panel->first + panel->columns) + panel->first;
}

static void pack_block(const FemBlocks *fem_blocks, const Panel *panel, int parity, int block,
                       int k) {
    const Half *half = &fem_blocks->half[parity];
    double *to = half->table[k] + (size_t)block * half->pairs;
    for (int row = 0; row < panel->rows; row++) {
        const int *pair = pairs_of(fem_blocks, panel, row);
        const double *from = row_in(fem_blocks, panel, half, block, row);
        for (int i = 0; i < panel->columns; i++)
            if (pair[i] % 2 == parity)
                to[pair[i] / 2] = from[i];
    }
}

static void unpack_block(const FemBlocks *fem_blocks, const Panel *panel, int parity, int block,
                         int k) {
    const Half *half = &fem_blocks->half[parity];
    const double *from = half->table[k] + (size_t)block * half->pairs;
    for (int row = 0; row < panel->rows; row++) {
        const int *pair = pairs_of(fem_blocks, panel, row);
        double *to = row_in(fem_blocks, panel, half, block, row);
        for (int i = 0; i < panel->columns; i++)
            if (pair[i] % 2 == parity)
                to[i] += fem_blocks->mix[k] * from[pair[i] / 2];
    }
}

static void set_to_erf_blocks(const FemBlocks *fem_blocks, int k) {
    const Modes *modes = fem_blocks->erf_blocks->spec->modes;
    erf_blocks_select(fem_blocks->erf_blocks, responses[k]);
    for (int degree = 0; degree <= modes->order; degree++) {
        Panel panel = panel_layout(modes, fem_blocks->terms, degree);
        panel.value = fem_blocks->panel;
        erf_blocks_fill(fem_blocks->erf_blocks, &panel);
        for (int parity = 0; parity < 2; parity++)
            for (int block = 0; block < fem_blocks->half[parity].blocks; block++)
                pack_block(fem_blocks, &panel, parity, block, k);
    }
}

static void pack_correction(const FemBlocks *fem_blocks, int k, int wave) {
    const int modes = fem_blocks->erf_blocks->spec->modes->count;
    for (int out = 0; out < modes; out++)
        for (int i = out * (modes + 1); i < (out + 1) * modes; i++) {
            const Half *half = &fem_blocks->half[fem_blocks->pair[i] % 2];
            half->batch[k][(size_t)wave * half->pairs + fem_blocks->pair[i] / 2] =
                fem_blocks->correction.value[i];
        }
}

/* The row stands for its opposite too. */
static void add_batch(const FemBlocks *fem_blocks, const Half *half, int end, int y, int z) {
    double quadrature[MAX_BLOCKS][MAX_SIDE];
    for (int block = 0; block < half->blocks; block++) {
        const uint8_t *term = half->term[block];
        for (int x = 0; x < fem_blocks->side; x++)
            quadrature[block][x] = 2 * fem_blocks->quadrature[0][term[0]][x] *
                                   fem_blocks->quadrature[1][term[1]][y] *
                                   fem_blocks->quadrature[2][term[2]][z];
    }
    for (int k = fem_blocks->built; k < end; k++)
        blas_multiply(half->blocks, half->pairs, fem_blocks->side,
                      (Matrix){quadrature[0], MAX_SIDE, false},
                      (Matrix){half->batch[k], half->pairs, false}, 1, half->table[k], half->pairs);
}

static void add_row_of_waves(FemBlocks *fem_blocks, int end, int y, int z) {
    const Bands *bands = fem_blocks->bands;
    for (int x = 0; x < fem_blocks->side; x++) {
        fem_correction_solve(&fem_blocks->correction, &bands[x], &bands[y], &bands[z]);
        for (int k = fem_blocks->built; k < end; k++) {
            fem_correction_respond(&fem_blocks->correction, responses[k]);
            pack_correction(fem_blocks, k, x);
        }
    }
    for (int parity = 0; parity < 2; parity++)
        add_batch(fem_blocks, &fem_blocks->half[parity], end, y, z);
}

/* The strain that takes the reference to the present shape; returns its size. */
static double strain_from_reference(const FemBlocks *fem_blocks, double strain[3][3]) {
    const Shape *shape = &fem_blocks->erf_blocks->samples.shape;
    double squares = 0;
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++) {
            strain[a][b] = 0;
            for (int i = 0; i < 3; i++)
                strain[a][b] += (shape->edge[a][i] - fem_blocks->reference.edge[a][i]) *
                                fem_blocks->reference.inverse[i][b];
            squares += strain[a][b] * strain[a][b];
        }
    return sqrt(squares);
}

/* Makes the first `end` tables hold the present shape. */
static void build(FemBlocks *fem_blocks, int end) {
    double strain[3][3];
    if (strain_from_reference(fem_blocks, strain) > 0)
        fem_blocks->built = 0;
    fem_blocks->reference = fem_blocks->erf_blocks->samples.shape;
    for (int k = fem_blocks->built; k < end; k++)
        set_to_erf_blocks(fem_blocks, k);
    for (int z = 0; z < fem_blocks->side / 2; z++)
        for (int y = 0; y < fem_blocks->side; y++)
            add_row_of_waves(fem_blocks, end, y, z);
    fem_blocks->built = end;
}

/* A run whose box is fixed and whose virial is never read needs the potential's table alone. The
 * strain responses are minus its derivatives, and the three diagonal ones add up to it. */
void fem_blocks_select(FemBlocks *fem_blocks, Response response) {
    const double tolerance = fem_blocks->erf_blocks->spec->tolerance;
    const bool potential = response == RESPONSE_POTENTIAL;
    double strain[3][3];
    const double size = strain_from_reference(fem_blocks, strain);
    const double drift = potential ? field_drift * size * size : virial_drift * size;
    const int needed = potential && size == 0 ? 1 : TABLES;
    if (fem_blocks->built < needed ||
        drift > (must_be_smooth(fem_blocks->erf_blocks->spec->smooth) ? 0 : tolerance)) {
        build(fem_blocks, needed);
        strain_from_reference(fem_blocks, strain);
    }
    for (int k = 0; k < TABLES; k++) {
        const Strain axes = strain_of(responses[k]);
        const double slope = (axes.a == axes.b ? strain[2][2] : 0) - strain[axes.a][axes.b];
        if (response == RESPONSE_ZZ)
            fem_blocks->mix[k] = k == 0 ? 1 : axes.a == axes.b ? -1 : 0;
        else
            fem_blocks->mix[k] = !potential ? responses[k] == response
                                 : k        ? slope
                                            : 1 - strain[2][2];
    }
}

void fem_blocks_fill(const FemBlocks *fem_blocks, const Panel *panel) {
    for (int k = 0; k < TABLES; k++)
        for (int parity = 0; parity < 2 && fem_blocks->mix[k] != 0; parity++)
            for (int block = 0; block < fem_blocks->half[parity].blocks; block++)
                unpack_block(fem_blocks, panel, parity, block, k);
}
