/* All the numbers that the middle of the direct solve needs, wave by wave, in its precision.
 *
 * A wave's entries are the amplitudes [band][degree], lambda [band] and gain [band] of
 * solve/direct/waves.h, then the symbols [term][out][in], and for the virial those of the strained
 * terms. A symbol is what a band of the table does to that wave, times the wave's weight. Along x,
 * a vector's worth of waves lie side by side. */
#ifndef FEP3M_RECIPE_H
#define FEP3M_RECIPE_H

#include "shared/band.h"
#include "solve/direct/waves.h"

typedef struct {
    const Waves *waves; /* of the three axes */
    int order;
    fep3m_isa isa;
    char *entry[3];
    int entries; /* of one wave */
    int terms, term_order[MAX_TERMS];
} Recipe;

static inline int recipe_lambda(int order) {
    return order * (order + 1);
}

static inline int recipe_gain(int order) {
    return recipe_lambda(order) + order;
}

static inline int recipe_symbol(int order, int term) {
    return recipe_gain(order) + order + term * (order + 1) * (order + 1);
}

/* Makes room for so many terms. Fails on this rank alone. */
bool recipe_reserve(Recipe *recipe, int terms, Arena *arena);

/* `strained` may be null. */
void recipe_write(Recipe *recipe, bool single, const Term *terms, const Term *strained, int count);

#endif
