/* Bonded pairs that keep a part of their term. Each rank adds to its own atoms alone. */
#include "shared/cells.h"
#include "short_range/short_range.h"

enum { BATCH = 64 };

typedef struct {
    int count;
    const WeightedPair *pair[BATCH];
    size_t index[BATCH];
    double gap[BATCH][3], r2[BATCH];
} Batch;

/* `totals` has the energy, and then the virial. */
static void add_batch(const ShortRange *short_range, Batch *batch, Portion entries,
                      const ShortRangeResults *results, double totals[7]) {
    double energy[BATCH], radial[BATCH];
    ISA_SELECT(evaluate_terms, short_range->isa)
    (&short_range->terms, batch->count, batch->index, batch->r2, energy, radial);
    for (int k = 0; k < batch->count; k++) {
        const WeightedPair *pair = batch->pair[k];
        const double *gap = batch->gap[k], strength = pair->weight * radial[k];
        double half[7] = {pair->weight * energy[k] / 2};
        for (int c = 0; c < 6; c++)
            half[1 + c] = strength / 2 * gap[tensor_row[c]] * gap[tensor_column[c]];
        for (int end = 0; end < 2; end++) {
            const int64_t entry = end ? pair->second.index : pair->first;
            if (!portion_has(entries, entry))
                continue;
            for (int c = 0; c < 7; c++)
                totals[c] += half[c];
            for (int a = 0; a < 3 && results->force; a++)
                results->force[3 * entry + a] += (end ? strength : -strength) * gap[a];
            if (results->atom_energy)
                results->atom_energy[entry] += half[0];
            for (int c = 0; c < 6 && results->atom_virial; c++)
                results->atom_virial[6 * entry + c] += half[1 + c];
        }
    }
    batch->count = 0;
}

static void add_portion(const ShortRange *short_range, const fep3m_atoms *atoms, Lattice lattice,
                        Portion entries, const ShortRangeResults *results, double totals[7]) {
    const Bonded *bonded = &short_range->neighbours.bonded;
    const Terms *terms = &short_range->terms;
    double own[7] = {0};
    Batch batch;
    batch.count = 0;
    for (const WeightedPair *pair = bonded->weighted;
         pair != bonded->weighted + bonded->weighted_count; pair++) {
        const size_t first = pair->first, second = pair->second.index;
        if (!portion_has(entries, pair->first) && !portion_has(entries, pair->second.index))
            continue;
        const int k = batch.count++;
        double *gap = batch.gap[k];
        lattice_translate(&lattice, atoms->position + 3 * second, pair->second.cells, gap);
        for (int a = 0; a < 3; a++)
            gap[a] -= atoms->position[3 * first + a];
        batch.r2[k] = gap[0] * gap[0] + gap[1] * gap[1] + gap[2] * gap[2];
        batch.index[k] = terms_index(terms, terms->kind_of[atoms->type[first]],
                                     terms->kind_of[atoms->type[second]]);
        batch.pair[k] = pair;
        if (batch.count == BATCH)
            add_batch(short_range, &batch, entries, results, own);
    }
    if (batch.count > 0)
        add_batch(short_range, &batch, entries, results, own);
    memcpy(totals, own, sizeof own);
}

void add_weighted_pairs(const ShortRange *short_range, const fep3m_atoms *atoms,
                        const Lattice *lattice, ShortRangeResults *results) {
    const int threads = short_range->neighbours.halo.threads;
    if (short_range->neighbours.bonded.weighted_count == 0)
        return;
    double partial[threads][7], totals[7] = {0};
    FOR_EACH_THREAD(thread, threads, {
        add_portion(short_range, atoms, *lattice, portion_of(atoms->count, threads, thread),
                    results, partial[thread]);
    });
    add_partial_sums(partial[0], threads, 7, totals);
    results->energy += totals[0];
    add_partial_sums(totals + 1, 1, 6, results->virial);
}
