#include "solve/direct/coefficients.h"

#include "shared/isa.h"
#include "shared/layers.h"

#include <math.h>
#include <string.h>

bool coefficients_reserve(WaveCoefficients *coefficients, int terms, Arena *arena) {
    bool ok = true;
    for (int d = 0; d < 3; d++) {
        const size_t waves = isa_padded(coefficients->isa, true, coefficients->waves[d].owned);
        ok = ok &&
             arena_renew(arena, &coefficients->entry[d],
                         waves * symbol_offset(coefficients->order, 2 * terms) * sizeof(double));
    }
    return ok;
}

/* Writes one wave's entries in turn. */
typedef struct {
    char *array;
    bool single;
    ptrdiff_t at, step;
} Writer;

static inline void write_entry(Writer *writer, double value) {
    real_put(writer->array, writer->single, writer->at, value);
    writer->at += writer->step;
}

static void write_bands(Writer *writer, const Waves *waves, int order, int wave) {
    for (int i = 0; i < order * (order + 1); i++)
        write_entry(writer, waves->amplitude[i * waves->owned + wave]);
    for (int band = 0; band < order; band++)
        write_entry(writer, waves->scaled_lambda[band * waves->owned + wave]);
    for (int band = 0; band < order; band++)
        write_entry(writer, waves->gain[band * waves->owned + wave]);
}

/* The elements d places on and back add up to a cosine between degrees of one parity, and to a sine
 * between the two parities. */
static void write_symbols(Writer *writer, const SeparableTerm *terms, int count, int axis,
                          int order, double theta, double weight) {
    double factor[MAX_REACH + 2][2] = {{0}};
    for (int d = 0; count > 0 && d <= terms->stencil[axis].reach; d++) {
        factor[d][0] = weight * (d ? 2 : 1) * cos(theta * d);
        factor[d][1] = weight * 2 * sin(theta * d);
    }
    for (int k = 0; k < count; k++)
        for (int out = 0; out <= order; out++)
            for (int in = 0; in <= order; in++) {
                const Stencil *stencil = &terms[k].stencil[axis];
                double total = 0;
                for (int d = 0;
                     d <= stencil->reach && out <= terms[k].order && in <= terms[k].order; d++)
                    total += stencil->block[d][out][in] * factor[d][(out + in) % 2];
                write_entry(writer, in % 2 > out % 2 ? -total : total);
            }
}

void coefficients_write(WaveCoefficients *coefficients, bool single, const SeparableTerm *terms,
                        const SeparableTerm *strained, int count) {
    const int order = coefficients->order;
    const ptrdiff_t entries = coefficients->entries =
        symbol_offset(order, strained ? 2 * count : count);
    coefficients->terms = count;
    for (int k = 0; k < count; k++)
        coefficients->term_order[k] = terms[k].order;
    for (int d = 0; d < 3; d++) {
        const Waves *waves = &coefficients->waves[d];
        const int lanes = d == 0 ? isa_padded(coefficients->isa, single, 1) : 1;
        const int whole = waves->owned / lanes * lanes;
        if (whole < waves->owned)
            memset(real_at(coefficients->entry[d], single, whole * entries), 0,
                   lanes * entries * real_size(single));
        for (int j = 0; j < waves->owned; j++) {
            Writer writer = {coefficients->entry[d], single, (j - j % lanes) * entries + j % lanes,
                             lanes};
            write_bands(&writer, waves, order, j);
            write_symbols(&writer, terms, count, d, order, waves->theta[j], waves->weight[j]);
            if (strained)
                write_symbols(&writer, strained, count, d, order, waves->theta[j],
                              waves->weight[j]);
        }
    }
}
