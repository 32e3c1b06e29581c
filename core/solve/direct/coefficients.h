/* All the numbers that the middle of the direct solve needs, wave by wave, in its precision.
 *
 * A wave's entries are the amplitudes [band][degree], lambda [band] and gain [band] of
 * solve/direct/waves.h, then the symbols [term][out][in], and for the virial those of the strained
 * terms. A symbol is what a stencil of the table does to that wave, times the wave's weight. Along
 * x, a vector's worth of waves lie side by side. */
#ifndef FEP3M_COEFFICIENTS_H
#define FEP3M_COEFFICIENTS_H

#include "shared/stencil.h"
#include "solve/direct/waves.h"

typedef struct {
    const Waves *waves; /* of the three axes */
    int order;
    fep3m_isa isa;
    char *entry[3];
    int entries; /* of one wave */
    int terms, term_order[MAX_TERMS];
} WaveCoefficients;

static inline int lambda_offset(int order) {
    return order * (order + 1);
}

static inline int gain_offset(int order) {
    return lambda_offset(order) + order;
}

static inline int symbol_offset(int order, int term) {
    return gain_offset(order) + order + term * (order + 1) * (order + 1);
}

/* Makes room for so many terms. Fails on this rank alone. */
bool coefficients_reserve(WaveCoefficients *coefficients, int terms, Arena *arena);

/* `strained` may be null. */
void coefficients_write(WaveCoefficients *coefficients, bool single, const SeparableTerm *terms,
                        const SeparableTerm *strained, int count);

#endif
