#include "solve/direct/recipe.h"

#include "shared/isa.h"
#include "shared/layers.h"

#include <math.h>
#include <string.h>

bool recipe_reserve(Recipe *recipe, int terms, Arena *arena) {
    bool ok = true;
    for (int d = 0; d < 3; d++) {
        const size_t waves = isa_padded(recipe->isa, true, recipe->waves[d].owned);
        ok = ok && arena_renew(arena, &recipe->entry[d],
                               waves * recipe_symbol(recipe->order, 2 * terms) * sizeof(double));
    }
    return ok;
}

/* Writes one wave's entries in turn. */
typedef struct {
    char *array;
    bool single;
    ptrdiff_t at, step;
} Pen;

static inline void write_entry(Pen *pen, double value) {
    real_put(pen->array, pen->single, pen->at, value);
    pen->at += pen->step;
}

static void write_bands(Pen *pen, const Waves *waves, int order, int wave) {
    for (int i = 0; i < order * (order + 1); i++)
        write_entry(pen, waves->amplitude[i * waves->owned + wave]);
    for (int band = 0; band < order; band++)
        write_entry(pen, waves->scaled_lambda[band * waves->owned + wave]);
    for (int band = 0; band < order; band++)
        write_entry(pen, waves->gain[band * waves->owned + wave]);
}

/* The elements d places on and back add up to a cosine between degrees of one parity, and to a sine
 * between the two parities. */
static void write_symbols(Pen *pen, const Term *terms, int count, int axis, int order, double theta,
                          double weight) {
    double factor[MAX_REACH + 2][2] = {{0}};
    for (int d = 0; count > 0 && d <= terms->band[axis].reach; d++) {
        factor[d][0] = weight * (d ? 2 : 1) * cos(theta * d);
        factor[d][1] = weight * 2 * sin(theta * d);
    }
    for (int k = 0; k < count; k++)
        for (int out = 0; out <= order; out++)
            for (int in = 0; in <= order; in++) {
                const Band *band = &terms[k].band[axis];
                double total = 0;
                for (int d = 0; d <= band->reach && out <= terms[k].order && in <= terms[k].order;
                     d++)
                    total += band->block[d][out][in] * factor[d][(out + in) % 2];
                write_entry(pen, in % 2 > out % 2 ? -total : total);
            }
}

void recipe_write(Recipe *recipe, bool single, const Term *terms, const Term *strained, int count) {
    const int order = recipe->order;
    const ptrdiff_t entries = recipe->entries = recipe_symbol(order, strained ? 2 * count : count);
    recipe->terms = count;
    for (int k = 0; k < count; k++)
        recipe->term_order[k] = terms[k].order;
    for (int d = 0; d < 3; d++) {
        const Waves *waves = &recipe->waves[d];
        const int lanes = d == 0 ? isa_padded(recipe->isa, single, 1) : 1;
        const int whole = waves->owned / lanes * lanes;
        if (whole < waves->owned)
            memset(real_at(recipe->entry[d], single, whole * entries), 0,
                   lanes * entries * real_size(single));
        for (int j = 0; j < waves->owned; j++) {
            Pen pen = {recipe->entry[d], single, (j - j % lanes) * entries + j % lanes, lanes};
            write_bands(&pen, waves, order, j);
            write_symbols(&pen, terms, count, d, order, waves->theta[j], waves->weight[j]);
            if (strained)
                write_symbols(&pen, strained, count, d, order, waves->theta[j], waves->weight[j]);
        }
    }
}
