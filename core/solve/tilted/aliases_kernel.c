#include "shared/vector.h"
#include "solve/tilted/aliases.h"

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

/* Takes one line of modes along x to its response. */
INLINE void scale_line(int order, const AliasRow *row, int x, double y_phase, double z_phase,
                       const Doubles load[MAX_NODES], Doubles response[MAX_NODES]) {
    const Ring *ring = &row->ring[0];
    const ptrdiff_t waves = ring->owned;
    const int lanes = waves - x < DOUBLE_LANES ? (int)waves - x : DOUBLE_LANES;
    for (int a = 0; a <= order; a++)
        response[a] = doubles_all(0);
    for (int alias = 0; alias <= 2 * ring->aliases; alias++) {
        double factor[DOUBLE_LANES] = {0};
        if (!multiplier_values(row->multiplier, ring->phase + alias * waves + x, y_phase, z_phase,
                               lanes, factor))
            continue;
        const double *amplitude = ring->amplitude + alias * (order + 1) * waves + x;
        Doubles total = {0};
        for (int a = 0; a <= order; a++)
            total += doubles_load(amplitude + a * waves) * load[a];
        total *= doubles_load(factor);
        for (int a = 0; a <= order; a++)
            response[a] += doubles_load(amplitude + a * waves) * total;
    }
}

/* The phase of an alias, and its moments. */
INLINE double alias_of(const Ring *ring, int order, int alias, int wave, double *amplitude) {
    for (int a = 0; a <= order; a++)
        amplitude[a] = ring->amplitude[(alias * (order + 1) + a) * ring->owned + wave];
    return ring->phase[alias * ring->owned + wave];
}

/* Takes the modes (a, b) of one alias along z to their response. */
INLINE void scale_plane(int order, int degree, const AliasRow *row, int x, double z_phase,
                        Doubles load[][MAX_NODES], Doubles response[][MAX_NODES]) {
    for (int alias = 0; alias <= 2 * row->ring[1].aliases; alias++) {
        double amplitude[MAX_NODES];
        const double phase = alias_of(&row->ring[1], order, alias, row->y, amplitude);
        if (!within_reach(row->multiplier, phase, z_phase))
            continue;
        Doubles line[MAX_NODES], scaled[MAX_NODES];
        for (int a = 0; a <= order; a++) {
            line[a] = doubles_all(0);
            for (int b = 0; b < degrees_left(order, degree, a); b++)
                line[a] += amplitude[b] * load[a][b];
        }
        scale_line(order, row, x, phase, z_phase, line, scaled);
        for (int a = 0; a <= order; a++)
            for (int b = 0; b < degrees_left(order, degree, a); b++)
                response[a][b] += amplitude[b] * scaled[a];
    }
}

INLINE void scale_block(int order, int degree, const AliasRow *row, int x, const Doubles *load,
                        Doubles *response) {
    for (int alias = 0; alias <= 2 * row->ring[2].aliases; alias++) {
        double amplitude[MAX_NODES];
        const double phase = alias_of(&row->ring[2], order, alias, row->z, amplitude);
        Doubles plane[MAX_NODES][MAX_NODES], scaled[MAX_NODES][MAX_NODES];
        for (int a = 0, mode = 0; a <= order; a++)
            for (int b = 0; b < degrees_left(order, degree, a); b++) {
                plane[a][b] = scaled[a][b] = doubles_all(0);
                for (int c = 0; c < degrees_left(order, degree, a + b); c++)
                    plane[a][b] += amplitude[c] * load[mode++];
            }
        scale_plane(order, degree, row, x, phase, plane, scaled);
        for (int a = 0, mode = 0; a <= order; a++)
            for (int b = 0; b < degrees_left(order, degree, a); b++)
                for (int c = 0; c < degrees_left(order, degree, a + b); c++)
                    response[mode++] += amplitude[c] * scaled[a][b];
    }
}

void KERNEL(alias_row)(const AliasRow *row) {
    Doubles load[MAX_NODES * MAX_NODES * MAX_NODES], response[MAX_NODES * MAX_NODES * MAX_NODES];
    const int waves = row->ring[0].owned;
    for (int x = 0; x < waves; x += DOUBLE_LANES) {
        for (int mode = 0; mode < row->modes->count; mode++) {
            load[mode] = doubles_load(row->load + mode * row->stride + x);
            response[mode] = doubles_all(0);
        }
        SPECIALISE(row->modes, scale_block, row, x, load, response);
        for (int mode = 0; mode < row->modes->count; mode++)
            doubles_store_first(row->result + mode * row->stride + x, response[mode], waves - x);
    }
}
