#include "solve/direct/symbols.h"

#include <math.h>

static size_t room(const Modes *modes, int waves) {
    return (size_t)(waves + SYMBOL_BLOCK) * MAX_TERMS * (modes->order + 1) * (modes->order + 1);
}

double symbols_bytes(const Modes *modes, const int owned_waves[3]) {
    return 3.0 * sizeof(double) *
           (double)room(modes, (owned_waves[0] + owned_waves[1] + owned_waves[2]) / 3);
}

bool symbols_init(Symbols *symbols, const Modes *modes, const Waves *waves, Arena *arena) {
    *symbols = (Symbols){.modes = modes, .waves = waves};
    for (int d = 0; d < 3; d++)
        symbols->value[d] = ARENA_NEW(arena, double, room(modes, waves[d].owned));
    return arena->status->code == FEP3M_OK;
}

/* The elements d places on and back add up to a cosine between degrees of one parity, and to a sine
 * between the two parities. */
static void set_wave(const Term *terms, int count, int axis, int n, double theta, double weight,
                     double *to, int step) {
    double factor[MAX_REACH + 2][2] = {{0}};
    for (int d = 0; d <= terms->band[axis].reach; d++) {
        factor[d][0] = weight * (d ? 2 : 1) * cos(theta * d);
        factor[d][1] = weight * 2 * sin(theta * d);
    }
    for (const Term *term = terms; term < terms + count; term++)
        for (int out = 0; out < n; out++)
            for (int in = 0; in < n; in++, to += step) {
                const Band *band = &term->band[axis];
                double total = 0;
                for (int d = 0; d <= band->reach; d++)
                    total += band->block[d][out][in] * factor[d][(out + in) % 2];
                *to = in % 2 > out % 2 ? -total : total;
            }
}

void symbols_set(Symbols *symbols, const Term *terms, int count) {
    const int n = symbols->modes->order + 1;
    const size_t size = (size_t)count * n * n;
    symbols->terms = count;
    for (int d = 0; d < 3; d++) {
        const Waves *waves = &symbols->waves[d];
        const int block = d == 0 ? SYMBOL_BLOCK : 1;
        for (int j = 0; j < waves->owned; j++)
            set_wave(terms, count, d, n, waves->theta[j], waves->weight[j],
                     symbols->value[d] + (size_t)(j / block) * block * size + j % block, block);
    }
}
