#include "tilted/aliases.h"
#include "tilted/multiplier_reals.h"

/* One alias of a vector of waves along x. */
typedef struct {
    Reals phase, amplitude[MAX_NODES];
} AliasAlongX;

/* A vector of waves along x, in one row after another. */
typedef struct {
    const AliasPass *pass;
    Scaling scaling;
    const AliasAlongX *along_x;
    double highest_along_z; /* phase */
    int y, z;
    Reals form[TENSOR_FORMS];
    Reals load[MAX_NODES * MAX_NODES * MAX_NODES], result[MAX_NODES * MAX_NODES * MAX_NODES];
} Block;

/* Whether any phase along x can join these two in a wave that is not left out. The two edges
 * measure the wave's components in their plane, which bound its length from below. */
INLINE bool within_reach(const Multiplier *multiplier, double y, double z) {
    const double(*edge)[3] = multiplier->shape.edge;
    const double yy = edge[0][1] * edge[0][1] + edge[1][1] * edge[1][1];
    const double yz = edge[0][1] * edge[0][2] + edge[1][1] * edge[1][2];
    const double zz = edge[0][2] * edge[0][2] + edge[1][2] * edge[1][2] + edge[2][2] * edge[2][2];
    return zz * y * y - 2 * yz * y * z + yy * z * z <=
           (yy * zz - yz * yz) * multiplier->highest * multiplier->highest;
}

/* Multiplies the amplitudes of `count` aliases along x, and adds to the forms. Their chains of
 * operations are long but independent, so they have a loop of their own. */
static __attribute__((noinline)) void scale_aliases(Block *block, int count, Scaled *waves,
                                                    Reals *amplitude) {
    const Scaling *scaling = &block->scaling;
    const Response response = block->pass->multiplier->response;
    for (int i = 0; i < count; i++)
        set_multipliers(scaling, &waves[i]);
    for (int i = 0; i < count && block->pass->strained; i++) {
        const Reals square = amplitude[i] * amplitude[i];
        UNROLL for (int k = RESPONSE_XX; k < TENSOR_FORMS; k++) block->form[k] +=
            square * strained_multiplier(scaling, &waves[i], strain_of((Response)k));
    }
    for (int i = 0; i < count; i++) {
        const Reals given = amplitude[i];
        amplitude[i] *= response == RESPONSE_POTENTIAL
                            ? waves[i].value
                            : multiplier_of(scaling, &waves[i], response);
        block->form[0] += given * amplitude[i];
    }
}

/* Takes one line of modes along x to its response. */
INLINE void scale_line(int order, Block *block, Real y_phase, Real z_phase, Reals line[MAX_NODES]) {
    enum { BATCH = 16 };
    const AliasAlongX *alias = block->along_x, *end = alias + 2 * block->pass->ring[0].aliases + 1;
    Reals response[MAX_NODES];
    for (int a = 0; a <= order; a++)
        response[a] = reals_all(0);
    while (alias < end) {
        const AliasAlongX *kept[BATCH];
        Scaled waves[BATCH];
        Reals amplitude[BATCH];
        int count = 0;
        for (; alias < end && count < BATCH; alias++) {
            kept[count] = alias;
            count +=
                set_wave_vectors(&block->scaling, alias->phase, y_phase, z_phase, &waves[count]);
        }
        for (int i = 0; i < count; i++) {
            Reals total = kept[i]->amplitude[0] * line[0];
            for (int a = 1; a <= order; a++)
                total += kept[i]->amplitude[a] * line[a];
            amplitude[i] = total;
        }
        scale_aliases(block, count, waves, amplitude);
        for (int i = 0; i < count; i++)
            for (int a = 0; a <= order; a++)
                response[a] += kept[i]->amplitude[a] * amplitude[i];
    }
    for (int a = 0; a <= order; a++)
        line[a] = response[a];
}

/* The phase of an alias, and its moments. */
INLINE double alias_of(const Ring *ring, int order, int alias, int wave, Real *amplitude) {
    for (int a = 0; a <= order; a++)
        amplitude[a] = (Real)ring->amplitude[(alias * (order + 1) + a) * ring->owned + wave];
    return ring->phase[alias * ring->owned + wave];
}

/* Takes the modes (a, b) of one alias along z to their response. */
INLINE void scale_plane(int order, int degree, Block *block, double z_phase,
                        Reals load[][MAX_NODES], Reals response[][MAX_NODES]) {
    const Ring *ring = &block->pass->ring[1];
    for (int alias = 0; alias <= 2 * ring->aliases; alias++) {
        Real amplitude[MAX_NODES];
        const double phase = alias_of(ring, order, alias, block->y, amplitude);
        if (!within_reach(block->pass->multiplier, phase, z_phase))
            continue;
        Reals line[MAX_NODES];
        UNROLL for (int a = 0; a <= order; a++) {
            line[a] = amplitude[0] * load[a][0];
            for (int b = 1; b < degrees_left(order, degree, a); b++)
                line[a] += amplitude[b] * load[a][b];
        }
        scale_line(order, block, (Real)phase, (Real)z_phase, line);
        UNROLL for (int a = 0; a <= order; a++) {
            for (int b = 0; b < degrees_left(order, degree, a); b++)
                response[a][b] += amplitude[b] * line[a];
        }
    }
}

INLINE void scale_block(int order, int degree, Block *block) {
    const Ring *ring = &block->pass->ring[2];
    for (int alias = 0; alias <= 2 * ring->aliases; alias++) {
        Real amplitude[MAX_NODES];
        const double phase = alias_of(ring, order, alias, block->z, amplitude);
        if (fabs(phase) > block->highest_along_z)
            continue;
        Reals plane[MAX_NODES][MAX_NODES], scaled[MAX_NODES][MAX_NODES];
        for (int a = 0, mode = 0; a <= order; a++)
            for (int b = 0; b < degrees_left(order, degree, a); b++) {
                Reals total = scaled[a][b] = reals_all(0);
                for (int c = 0; c < degrees_left(order, degree, a + b); c++)
                    total += amplitude[c] * block->load[mode++];
                plane[a][b] = total;
            }
        scale_plane(order, degree, block, phase, plane, scaled);
        for (int a = 0, mode = 0; a <= order; a++)
            for (int b = 0; b < degrees_left(order, degree, a); b++)
                for (int c = 0; c < degrees_left(order, degree, a + b); c++)
                    block->result[mode++] += amplitude[c] * scaled[a][b];
    }
}

/* The lanes beyond the last wave get its phases, and no amplitude. */
static void load_aliases(const AliasPass *pass, int x, AliasAlongX *along_x) {
    const Ring *ring = &pass->ring[0];
    const int order = pass->modes->order;
    for (int alias = 0; alias <= 2 * ring->aliases; alias++)
        for (int lane = 0; lane < LANES; lane++) {
            const bool live = x + lane < ring->owned;
            Real amplitude[MAX_NODES];
            along_x[alias].phase[lane] =
                (Real)alias_of(ring, order, alias, live ? x + lane : ring->owned - 1, amplitude);
            for (int a = 0; a <= order; a++)
                along_x[alias].amplitude[a][lane] = live ? amplitude[a] : 0;
        }
}

static void scale_vector(Block *block, int x, double form[TENSOR_FORMS]) {
    const AliasPass *pass = block->pass;
    const RealMask live = reals_lane_numbers() < pass->ring[0].owned - x;
    const Real *load = (const Real *)layers_row(pass->load, 0, block->y, block->z) + x;
    Real *result = (Real *)layers_row(pass->result, 0, block->y, block->z) + x;
    for (int mode = 0; mode < pass->modes->count; mode++) {
        block->load[mode] = reals_where(live, reals_load(load + mode * pass->load->mode));
        block->result[mode] = reals_all(0);
    }
    memset(block->form, 0, sizeof block->form);
    SPECIALISE(pass->modes, scale_block, block);
    for (int mode = 0; mode < pass->modes->count; mode++)
        reals_store(result + mode * pass->result->mode, block->result[mode]);
    for (int k = 0; k < TENSOR_FORMS; k++)
        form[k] += reals_total(block->form[k]);
}

void REAL_KERNEL(alias_rows)(const AliasPass *pass, Portion rows, double form[TENSOR_FORMS]) {
    const Ring *ring = pass->ring;
    AliasAlongX along_x[2 * ring[0].aliases + 1];
    Block block;
    block.pass = pass;
    block.scaling = scaling_of(pass->multiplier);
    block.along_x = along_x;
    block.highest_along_z = pass->multiplier->highest * edge_length(&pass->multiplier->shape, 2);
    for (int x = 0; x < ring[0].owned; x += LANES) {
        load_aliases(pass, x, along_x);
        for (int64_t row = rows.first; row < rows.end; row++) {
            block.y = (int)(row % ring[1].owned);
            block.z = (int)(row / ring[1].owned);
            scale_vector(&block, x, form);
        }
    }
}

double REAL_KERNEL(multiplier_value)(const Multiplier *multiplier, const double phase[3]) {
    const Scaling scaling = scaling_of(multiplier);
    Scaled wave;
    if (!set_wave_vectors(&scaling, reals_all((Real)phase[0]), (Real)phase[1], (Real)phase[2],
                          &wave))
        return 0;
    set_multipliers(&scaling, &wave);
    return multiplier_of(&scaling, &wave, multiplier->response)[0];
}
