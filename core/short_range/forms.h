/* The functional forms, each for a vector of pairs. To add one, write its function here, name it in
 * form_term, and scale its coefficients in terms.c. */
#ifndef FEP3M_SHORT_RANGE_FORMS_H
#define FEP3M_SHORT_RANGE_FORMS_H

#include "shared/reals_math.h"
#include "short_range/terms.h"

/* A pair's distance, in the form that takes longest to find. */
typedef struct {
    Reals r2;      /* in ticks */
    Reals inverse; /* 1 / r or 1 / r^2 in units, as the form needs it; 0 for a masked pair */
} Distance;

/* `radial` is -(d energy / dr) / r, in units. */
typedef struct {
    Reals radial, energy;
} Term;

/* Coefficient k of the pairs is at[k * stride]. */
typedef struct {
    const Reals *at;
    int stride;
} Coefficients;

#define COEFFICIENT(name) (of.at[(ptrdiff_t)(name)*of.stride])

INLINE bool needs_odd_powers(fep3m_form form) {
    return form == FEP3M_FORM_9_6 || form == FEP3M_FORM_BORN;
}

/* How many coefficients are read. */
INLINE int coefficients_of(fep3m_form form, bool energy) {
    static const int for_force[] = {DISPERSION, SWITCH_SLOPE_IN_UNITS, SWITCH_SLOPE, DISPERSION,
                                    QUADRUPOLE};
    static const int for_energy[] = {SHIFT, SWITCH_SLOPE_IN_UNITS, OUTER_DISPERSION, SHIFT,
                                     DECAY_LENGTH};
    return 1 + (energy ? for_energy[form] : for_force[form]);
}

INLINE Distance form_distance(fep3m_form form, Reals r2, RealMask counts) {
    const Reals inverse = needs_odd_powers(form) ? reals_over_root((Real)UNIT_TICKS, r2)
                                                 : reals_over((Real)(UNIT_TICKS * UNIT_TICKS), r2);
    return (Distance){r2, reals_where(counts, inverse)};
}

INLINE Term term_12_6(Coefficients of, Distance d) {
    const Reals r6 = d.inverse * d.inverse * d.inverse;
    const Reals core = COEFFICIENT(REPULSION) * r6 - COEFFICIENT(DISPERSION);
    return (Term){d.inverse * r6 * core, (Real)(1.0 / 12) * r6 * (core - COEFFICIENT(DISPERSION))};
}

/* CHARMM's switch is y^2 (3 - 2 y), where y falls from 1 to 0, linearly in r^2. */
INLINE Reals switch_argument(Coefficients of, Distance d) {
    return reals_min((COEFFICIENT(CUTOFF2) - d.r2) * COEFFICIENT(SWITCH_SLOPE), reals_all(1));
}

INLINE Term term_energy_switch(Coefficients of, Distance d) {
    const Reals y = switch_argument(of, d), r6 = d.inverse * d.inverse * d.inverse;
    const Reals core = COEFFICIENT(REPULSION) * r6 - COEFFICIENT(DISPERSION);
    const Reals y2 = y * y, value = y2 * (3 - 2 * y);
    const Reals slope = COEFFICIENT(SWITCH_SLOPE_IN_UNITS) * (y - y2);
    return (Term){r6 * (core * (d.inverse * value + slope) - COEFFICIENT(DISPERSION) * slope),
                  (Real)(1.0 / 12) * r6 * (core - COEFFICIENT(DISPERSION)) * value};
}

/* As in LAMMPS, the energy is that of Steinbach and Brooks, whose slope is not quite this force. */
INLINE Term term_force_switch(Coefficients of, Distance d) {
    const Term plain = term_12_6(of, d);
    const Reals y = switch_argument(of, d), r3 = d.inverse * reals_root(d.inverse);
    const Reals below = r3 - COEFFICIENT(CUTOFF_POWER), above = r3 + COEFFICIENT(CUTOFF_POWER);
    const Reals outer =
        below * below *
        (COEFFICIENT(OUTER_REPULSION) * above * above - COEFFICIENT(OUTER_DISPERSION));
    return (Term){plain.radial * (y * y * (3 - 2 * y)),
                  reals_choose(y < 1, outer, plain.energy - COEFFICIENT(SHIFT))};
}

INLINE Term term_9_6(Coefficients of, Distance d) {
    const Reals r2 = d.inverse * d.inverse, r3 = r2 * d.inverse, r6 = r3 * r3;
    const Reals core = COEFFICIENT(REPULSION) * r3 - COEFFICIENT(DISPERSION);
    return (Term){r2 * r6 * core,
                  (Real)(1.0 / 9) * r6 * (core - (Real)0.5 * COEFFICIENT(DISPERSION))};
}

INLINE Term term_born(Coefficients of, Distance d) {
    const Reals r2 = d.inverse * d.inverse, r4 = r2 * r2;
    const Reals exponential =
        COEFFICIENT(REPULSION) * reals_exp2(d.r2 * COEFFICIENT(DECAY_RATE) * d.inverse);
    const Reals attraction = COEFFICIENT(QUADRUPOLE) * r2 - COEFFICIENT(DISPERSION);
    return (Term){r4 * r4 * attraction + exponential * d.inverse,
                  exponential * COEFFICIENT(DECAY_LENGTH) +
                      (Real)0.125 * r4 * r2 *
                          (attraction - (Real)(1.0 / 3) * COEFFICIENT(DISPERSION))};
}

INLINE Term shifted(Coefficients of, Term term) {
    return (Term){term.radial, term.energy - COEFFICIENT(SHIFT)};
}

/* Zero for masked pairs. */
INLINE Term form_term(fep3m_form form, Coefficients of, Distance d) {
    const Term term = form == FEP3M_FORM_12_6                 ? shifted(of, term_12_6(of, d))
                      : form == FEP3M_FORM_12_6_ENERGY_SWITCH ? term_energy_switch(of, d)
                      : form == FEP3M_FORM_12_6_FORCE_SWITCH  ? term_force_switch(of, d)
                      : form == FEP3M_FORM_9_6                ? shifted(of, term_9_6(of, d))
                                                              : shifted(of, term_born(of, d));
    return (Term){term.radial, reals_where(d.inverse != 0, term.energy)};
}

/* Runs `statement` with `constant` equal to `form`, so that each form gets a copy of its own. */
#define WITH_CONSTANT_FORM(constant, form, statement)                                              \
    UNROLL for (fep3m_form constant = 0; (constant) <= FEP3M_FORM_BORN; (constant)++) {            \
        if ((constant) == (form))                                                                  \
            (statement);                                                                           \
    }

#endif
