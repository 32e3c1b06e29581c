/* The coefficients of the short-range terms, as the kernels use them (docs/short-range.md). */
#ifndef FEP3M_SHORT_RANGE_TERMS_H
#define FEP3M_SHORT_RANGE_TERMS_H

#include "shared/arena.h"

#include <string.h>

/* Positions count in ticks, a power of two of the user's unit, so that 32 bits resolve them well
 * and span many cutoffs. Powers of the distance are taken in units of UNIT_TICKS ticks, which is
 * between a quarter and a half of the longest cutoff. */
#define UNIT_TICKS 0x1p26

/* What a pair of kinds has. A form needs the first few for its force; forms.h says what they are.
 */
enum {
    CUTOFF2,
    REPULSION,
    DISPERSION,
    SWITCH_SLOPE,
    DECAY_RATE = SWITCH_SLOPE,
    SWITCH_SLOPE_IN_UNITS,
    QUADRUPOLE = SWITCH_SLOPE_IN_UNITS,
    CUTOFF_POWER = SWITCH_SLOPE_IN_UNITS,
    SHIFT,
    DECAY_LENGTH,
    OUTER_REPULSION = DECAY_LENGTH,
    OUTER_DISPERSION,
    COEFFICIENTS
};

/* Types with the same terms are one kind. */
typedef struct {
    Arena arena;
    fep3m_form form;
    int32_t types, kinds;
    int32_t *kind_of; /* for each type; `kinds` if it has no term */
    double cutoff;    /* the longest */
    double tick, energy_unit;
    /* [kind][kind][COEFFICIENTS], with one more row and column of zeros. */
    double *coefficients;
    float *single_coefficients;
    uint32_t checksum; /* of what they were made from */
} Terms;

/* Fails on this rank alone, and then leaves no types. */
fep3m_code terms_init(Terms *terms, const fep3m_short_range *given, double accuracy,
                      Status *status);

/* Whether the same types have terms with each other, and are alike, within the same range. */
bool terms_fit_same_list(const Terms *a, const Terms *b);

static inline int32_t terms_kind(const Terms *terms, int32_t type) {
    return type < 0 ? terms->kinds : terms->kind_of[type];
}

/* Where the coefficients of a pair of kinds begin. */
static inline size_t terms_index(const Terms *terms, int32_t first, int32_t second) {
    return ((size_t)first * (terms->kinds + 1) + second) * COEFFICIENTS;
}

#endif
