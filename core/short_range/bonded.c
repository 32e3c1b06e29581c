#include "short_range/bonded.h"

static size_t bucket_of(const Bonded *bonded, int64_t id) {
    return (uint64_t)id * 0x9E3779B97F4A7C15U >> (64 - bonded->id_bits);
}

static size_t next_bucket(const Bonded *bonded, size_t bucket) {
    return (bucket + 1) & (((size_t)1 << bonded->id_bits) - 1);
}

static bool hash_slots(Bonded *bonded, const BondedInput *in) {
    const Halo *halo = in->halo;
    for (bonded->id_bits = 4; 1 << (bonded->id_bits - 1) < halo->points;)
        bonded->id_bits++;
    const size_t size = (size_t)1 << bonded->id_bits;
    if (!ARENA_RESERVE(halo->arena, bonded->by_id, size))
        return false;
    memset(bonded->by_id, -1, size * sizeof(int32_t));
    for (int32_t slot = 0; slot < halo->points; slot++) {
        size_t bucket = bucket_of(bonded, halo->label[in->columns->point[slot]].id);
        while (bonded->by_id[bucket] >= 0)
            bucket = next_bucket(bonded, bucket);
        bonded->by_id[bucket] = slot;
    }
    return true;
}

static const double *position_of(const BondedInput *in, int32_t slot) {
    return in->halo->position[in->columns->point[slot]];
}

/* Whether `other`, if it is some image of an atom, is the one at `gap` from `slot`. */
static inline bool is_image_at(const BondedInput *in, int32_t slot, const double gap[3],
                               int32_t other) {
    const double *x = position_of(in, slot), *y = position_of(in, other);
    double off[3];
    triangular_times(in->lattice->inverse,
                     (double[]){y[0] - x[0] - gap[0], y[1] - x[1] - gap[1], y[2] - x[2] - gap[2]},
                     off);
    bool same = true;
    for (int d = 0; d < 3; d++)
        same &= !in->lattice->periodic[d] || fabs(off[d]) < 0.5;
    return same;
}

static bool exclude(Bonded *bonded, Arena *arena, int32_t slot, int32_t partner) {
    if (bonded->exclusion_count % 256 == 0 &&
        !ARENA_RESERVE(arena, bonded->exclusions, bonded->exclusion_count + 256))
        return false;
    bonded->exclusions[bonded->exclusion_count] =
        (Exclusion){partner, bonded->first_exclusion[slot]};
    bonded->first_exclusion[slot] = bonded->exclusion_count++;
    return true;
}

/* If the image is not among the later slots, the pair is met from its other end. */
static bool exclude_image(Bonded *bonded, const BondedInput *in, int32_t slot, int32_t entry,
                          const double gap[3]) {
    if (bonded->id_bits == 0 && !hash_slots(bonded, in))
        return false;
    const int64_t id = id_of_entry(in->atoms, in->halo->rank, entry);
    for (size_t bucket = bucket_of(bonded, id); bonded->by_id[bucket] >= 0;
         bucket = next_bucket(bonded, bucket)) {
        const int32_t other = bonded->by_id[bucket];
        if (other > slot && in->halo->label[in->columns->point[other]].id == id &&
            is_image_at(in, slot, gap, other))
            return exclude(bonded, in->halo->arena, slot, other);
    }
    return true;
}

/* `gap` leads from the first to the second. */
static bool mask_pair(Bonded *bonded, const BondedInput *in, int32_t first, int32_t second,
                      const double gap[3]) {
    const int32_t a = bonded->slot_of_entry[first];
    if (second >= in->atoms->count)
        return exclude_image(bonded, in, a, second, gap);
    const int32_t b = bonded->slot_of_entry[second];
    if (is_image_at(in, a, gap, b))
        return exclude(bonded, in->halo->arena, a < b ? a : b, a < b ? b : a);
    return exclude_image(bonded, in, a, second, gap) &&
           exclude_image(bonded, in, b, first, (double[]){-gap[0], -gap[1], -gap[2]});
}

static bool add_pair(Bonded *bonded, const BondedInput *in, fep3m_pair pair) {
    const fep3m_atoms *atoms = in->atoms;
    const int32_t first = pair.first < pair.second ? pair.first : pair.second;
    Translated second = {pair.first < pair.second ? pair.second : pair.first, {0}};
    const size_t index = terms_index(in->terms, terms_kind(in->terms, atoms->type[first]),
                                     terms_kind(in->terms, atoms->type[second.index]));
    if (in->terms->coefficients[index + CUTOFF2] == 0 || pair.weight == 1)
        return true;
    double gap[3];
    for (int a = 0; a < 3; a++)
        gap[a] =
            atoms->position[3 * (size_t)second.index + a] - atoms->position[3 * (size_t)first + a];
    if (!atoms->images_given) {
        lattice_nearest(in->lattice, gap, second.cells);
        lattice_translate(in->lattice, gap, second.cells, gap);
    }
    if (gap[0] * gap[0] + gap[1] * gap[1] + gap[2] * gap[2] > in->range * in->range)
        return true;
    if (pair.weight != 0) {
        if (bonded->weighted_count % 256 == 0 &&
            !ARENA_RESERVE(in->halo->arena, bonded->weighted, bonded->weighted_count + 256))
            return false;
        bonded->weighted[bonded->weighted_count++] = (WeightedPair){first, second, pair.weight};
    }
    return mask_pair(bonded, in, first, second.index, gap);
}

fep3m_code bonded_find(Bonded *bonded, const BondedInput *input) {
    const Halo *halo = input->halo;
    const fep3m_atoms *atoms = input->atoms;
    bonded->exclusion_count = bonded->id_bits = 0;
    bonded->weighted_count = 0;
    if (!ARENA_RESERVE(halo->arena, bonded->first_exclusion, halo->members) ||
        !ARENA_RESERVE(halo->arena, bonded->slot_of_entry, atoms->pair_count ? atoms->count : 0))
        return FEP3M_ERROR_MEMORY;
    memset(bonded->first_exclusion, -1, halo->members * sizeof(int32_t));
    for (int32_t slot = 0; slot < halo->members && atoms->pair_count; slot++)
        bonded->slot_of_entry[halo->member[input->columns->point[slot]].index] = slot;
    for (int64_t k = 0; k < atoms->pair_count; k++)
        if (!add_pair(bonded, input, atoms->pairs[k]))
            return FEP3M_ERROR_MEMORY;
    return FEP3M_OK;
}
