/* The multipliers of tilted/multiplier.h, for a vector of waves. */
#ifndef FEP3M_TILTED_MULTIPLIER_REALS_H
#define FEP3M_TILTED_MULTIPLIER_REALS_H

#include "shared/reals_math.h"
#include "tilted/multiplier.h"

/* A Multiplier, in the kernel's precision. */
typedef struct {
    Real inverse[3][3], start_time, highest2, cut;
    Real per_fade;
    Real constant; /* the multiplier of the wave number zero */
    int open;
} Scaling;

/* The fraction of the squared wave numbers, below the highest, over which the multiplier fades out.
 * A wave that a strain takes across a sharp limit would make the energy jump. */
static const double fade_width = 0.1;

/* A closed box has lost the constant from its Green's function, but not from the early part that is
 * taken away. Along an open axis the constant is the integral of -|z| / 2 out to the cut. */
INLINE Scaling scaling_of(const Multiplier *multiplier) {
    const double highest2 = multiplier->highest * multiplier->highest, cut = multiplier->cut;
    Scaling scaling = {
        .start_time = (Real)multiplier->start_time,
        .highest2 = (Real)highest2,
        .cut = (Real)cut,
        .per_fade = (Real)(1 / (fade_width * highest2)),
        .constant = (Real)(multiplier->open < 0 ? -multiplier->start_time : -0.5 * cut * cut),
        .open = multiplier->open};
    for (int i = 0; i < 3; i++)
        for (int a = 0; a < 3; a++)
            scaling.inverse[i][a] = (Real)multiplier->shape.inverse[i][a];
    return scaling;
}

/* A strain response is d/dk_b of k_a times the potential's multiplier. Since d/dk_b brings out k_b,
 * it is enough to know the rest of that derivative, `slope`. */
typedef struct {
    Reals k[3], square;
    Reals value, slope;
    Reals constant; /* the part of `value` that belongs to the wave number zero */
} Scaled;

/* For the waves that gain the phases (x, y, z) over one element. Returns whether any is kept. */
INLINE bool set_wave_vectors(const Scaling *scaling, Reals x, Real y, Real z, Scaled *waves) {
    const Real(*inverse)[3] = scaling->inverse;
    Reals *k = waves->k;
    k[0] = inverse[0][0] * x;
    k[1] = inverse[0][1] * x + inverse[1][1] * y;
    k[2] = inverse[0][2] * x + (inverse[1][2] * y + inverse[2][2] * z);
    waves->square = k[0] * k[0] + k[1] * k[1] + k[2] * k[2];
    return reals_mask_bits(waves->square < scaling->highest2);
}

/* Takes away what lies beyond the cut along the open axis. */
INLINE void cut_kernel(const Scaling *scaling, Scaled *waves) {
    const Real rounder = (Real)(sizeof(Real) == sizeof(float) ? 0x3p22 : 0x3p51);
    Reals along = {0}, across = {0};
    UNROLL for (int a = 0; a < 3; a++) {
        if (a == scaling->open)
            along = waves->k[a];
        else
            across += waves->k[a] * waves->k[a];
    }
    across = reals_root(across);
    /* The phase at the cut is a multiple of pi, whose parity rounding leaves in the last bit. */
    const RealMask odd = ((RealMask)(along * (scaling->cut * (Real)M_1_PI) + rounder) & 1) != 0;
    const Reals exponent = across * scaling->cut;
    const Reals size = reals_exp2(-(Real)M_LOG2E * reals_min(exponent, reals_all(40)));
    const Reals beyond = reals_where(exponent < 40, reals_choose(odd, -size, size)) * waves->value;
    waves->value -= beyond;
    waves->slope = reals_where(across > 0, beyond * scaling->cut / (across + (Real)1e-30));
}

INLINE void set_multipliers(const Scaling *scaling, Scaled *waves) {
    const RealMask varies = waves->square > 0;
    const Reals square = reals_min(waves->square, reals_all(scaling->highest2));
    const Reals inverse = reals_where(varies, reals_over(1, square + (Real)1e-30));
    waves->value = reals_exp2(-(Real)M_LOG2E * scaling->start_time * square) * inverse;
    waves->slope = reals_all(0);
    if (scaling->open >= 0)
        cut_kernel(scaling, waves);
    waves->slope -= 2 * (scaling->start_time + inverse) * waves->value;
    /* The step is that of shared/overlap.h. */
    const Reals s = reals_min((scaling->highest2 - square) * scaling->per_fade, reals_all(1));
    const Reals step = s * s * s * (10 + s * (6 * s - 15)), rise = s * (1 - s);
    waves->slope = waves->slope * step - 60 * scaling->per_fade * waves->value * rise * rise;
    waves->constant = reals_where(~varies, reals_all(scaling->constant));
    waves->value = waves->value * step + waves->constant;
}

INLINE Reals strained_multiplier(const Scaling *scaling, const Scaled *waves, Strain strain) {
    const Reals shear = waves->k[strain.a] * waves->k[strain.b] * waves->slope;
    if (strain.a != strain.b)
        return shear;
    return shear + (strain.a == scaling->open ? waves->value - 2 * waves->constant : waves->value);
}

INLINE Reals multiplier_of(const Scaling *scaling, const Scaled *waves, Response response) {
    Reals value = waves->value;
    UNROLL for (int k = RESPONSE_XX; k < TENSOR_FORMS; k++) {
        if (k == (int)response)
            value = strained_multiplier(scaling, waves, strain_of((Response)k));
    }
    return value;
}

#endif
