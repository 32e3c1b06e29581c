#include "shared/sweep.h"
#include "shared/vector.h"

/* By the stencil's symmetry, the two elements d places away enter through their sum where the
 * degrees have the same parity and through their difference where they do not. That halves the
 * products. */
INLINE void add_mode(const SweepLine *line, int in, int in_parity, ptrdiff_t at, int out_count,
                     int vectors, Doubles total[][2]) {
    const Stencil *stencil = line->stencil;
    const double *centre = line->in[in] + at;
    UNROLL for (int v = 0; v < vectors; v++) {
        const Doubles here = doubles_load(centre + v * DOUBLE_LANES);
        UNROLL for (int out = in_parity; out < out_count; out += 2) total[out][v] +=
            stencil->block[0][out][in] * here;
    }
    for (int d = 1; d <= stencil->reach; d++) {
        Doubles paired[2][2];
        UNROLL for (int v = 0; v < vectors; v++) {
            const Doubles after = doubles_load(centre + d * line->step + v * DOUBLE_LANES);
            const Doubles before = doubles_load(centre - d * line->step + v * DOUBLE_LANES);
            paired[in_parity][v] = after + before;
            paired[!in_parity][v] = after - before;
        }
        UNROLL for (int out = 0; out < out_count; out++) {
            UNROLL for (int v = 0; v < vectors; v++) total[out][v] +=
                stencil->block[d][out][in] * paired[out % 2][v];
        }
    }
}

INLINE void sweep_outputs(const SweepLine *line, int out_count) {
    const int vectors = VECTOR_BYTES == 64 || out_count <= 5 ? 2 : 1; /* as registers allow */
    for (ptrdiff_t at = 0; at < line->length; at += vectors * DOUBLE_LANES) {
        Doubles total[MAX_NODES][2];
        UNROLL for (int out = 0; out < out_count; out++) {
            UNROLL for (int v = 0; v < vectors; v++) total[out][v] =
                line->adding ? doubles_load(line->out[out] + at + v * DOUBLE_LANES)
                             : doubles_all(0);
        }
        for (int in = 0; in < line->in_count; in += 2) {
            add_mode(line, in, 0, at, out_count, vectors, total);
            if (in + 1 < line->in_count)
                add_mode(line, in + 1, 1, at, out_count, vectors, total);
        }
        UNROLL for (int out = 0; out < out_count; out++) {
            UNROLL for (int v = 0; v < vectors; v++)
                doubles_store(line->out[out] + at + v * DOUBLE_LANES, total[out][v]);
        }
    }
}

void KERNEL(sweep_line)(const SweepLine *line) {
    UNROLL for (int out_count = 1; out_count <= MAX_NODES; out_count++) {
        if (line->out_count == out_count)
            sweep_outputs(line, out_count);
    }
}
