#include "short_range/terms.h"

#include <math.h>
#include <zlib.h>

enum { MAX_TYPES = 10000 };

/* One pair of types, in the user's units. All is zero if they do not interact. */
typedef struct {
    double cutoff, repulsion, dispersion, decay_length, quadrupole, switch_start;
} Given;

static bool has_switch(int64_t form) {
    return form == FEP3M_FORM_12_6_ENERGY_SWITCH || form == FEP3M_FORM_12_6_FORCE_SWITCH;
}

static Given given_for(const fep3m_short_range *terms, int64_t i, int64_t j) {
    const bool born = terms->form == FEP3M_FORM_BORN;
    const double *const arrays[] = {terms->cutoff,
                                    terms->repulsion,
                                    terms->dispersion,
                                    born ? terms->decay_length : NULL,
                                    born ? terms->quadrupole : NULL,
                                    has_switch(terms->form) ? terms->switch_start : NULL};
    double v[6];
    for (int k = 0; k < 6; k++)
        v[k] = arrays[k] ? arrays[k][i * terms->types + j] : 0;
    const bool acts = v[0] != 0 && (v[1] != 0 || v[2] != 0 || v[4] != 0);
    return acts ? (Given){v[0], v[1], v[2], v[3], v[4], v[5]} : (Given){0};
}

static bool same_given(Given a, Given b) {
    return a.cutoff == b.cutoff && a.repulsion == b.repulsion && a.dispersion == b.dispersion &&
           a.decay_length == b.decay_length && a.quadrupole == b.quadrupole &&
           a.switch_start == b.switch_start;
}

static const char *fault_of(const fep3m_short_range *terms, Given pair, Given reverse) {
    if (!isfinite(pair.cutoff + pair.repulsion + pair.dispersion + pair.decay_length +
                  pair.quadrupole + pair.switch_start))
        return "give finite values";
    if (!same_given(pair, reverse))
        return "give the same for both orders of the types";
    if (pair.cutoff < 0)
        return "give a positive cutoff, or 0";
    if (terms->form == FEP3M_FORM_BORN && pair.repulsion != 0 && pair.decay_length <= 0)
        return "give a positive decay length";
    if (has_switch(terms->form) && pair.cutoff > 0 &&
        !(pair.switch_start > 0 && pair.switch_start < pair.cutoff))
        return "start the switch between 0 and the cutoff";
    return NULL;
}

static fep3m_code check(const fep3m_short_range *given, Terms *terms, Status *status) {
    if (given->form < 0 || given->form > FEP3M_FORM_BORN || given->types < 1 ||
        given->types > MAX_TYPES)
        return FAIL(status, FEP3M_ERROR_ARGUMENT,
                    "the short-range terms have the form %lld and %lld types: give a value of "
                    "fep3m_form, and 1 to %d types",
                    (long long)given->form, (long long)given->types, MAX_TYPES);
    terms->checksum = (uint32_t)(given->form + (given->shifted ? 8 : 0));
    for (int i = 0; i < given->types; i++)
        for (int j = i; j < given->types; j++) {
            const Given pair = given_for(given, i, j);
            const char *fault = fault_of(given, pair, given_for(given, j, i));
            if (fault)
                return FAIL(status, FEP3M_ERROR_ARGUMENT,
                            "the types %d and %d have the cutoff %g, repulsion %g, dispersion %g, "
                            "decay length %g, quadrupole term %g and switch start %g: %s",
                            i, j, pair.cutoff, pair.repulsion, pair.dispersion, pair.decay_length,
                            pair.quadrupole, pair.switch_start, fault);
            terms->cutoff = fmax(terms->cutoff, pair.cutoff);
            terms->checksum = (uint32_t)crc32(terms->checksum, (const Bytef *)&pair, sizeof pair);
        }
    return FEP3M_OK;
}

/* A negative `second` stands for a type with no term. */
static bool same_terms(const fep3m_short_range *given, int first, int second) {
    for (int j = 0; j < given->types; j++)
        if (!same_given(given_for(given, first, j),
                        second < 0 ? (Given){0} : given_for(given, second, j)))
            return false;
    return true;
}

/* `example` gets a type of each kind. */
static void find_kinds(Terms *terms, const fep3m_short_range *given, int32_t *example) {
    for (int type = 0; type < given->types; type++) {
        int32_t kind = same_terms(given, type, -1) ? -1 : 0;
        while (kind >= 0 && kind < terms->kinds && !same_terms(given, type, example[kind]))
            kind++;
        if (kind == terms->kinds)
            example[terms->kinds++] = type;
        terms->kind_of[type] = kind;
    }
    for (int type = 0; type < given->types; type++)
        if (terms->kind_of[type] < 0)
            terms->kind_of[type] = terms->kinds;
}

/* Of Steinbach and Brooks's energy, from the inverse cubes of the two radii. */
static void add_force_switch(double a, double c, double inner, double outer, double *to) {
    to[CUTOFF_POWER] = outer;
    to[SHIFT] = (a * inner * outer - c) * inner * outer;
    to[OUTER_REPULSION] = a * inner * inner / (inner * inner - outer * outer);
    to[OUTER_DISPERSION] = c * inner / (inner - outer);
}

static void scale_pair(const Terms *terms, Given pair, bool shifted, double *to) {
    const double unit = terms->tick * UNIT_TICKS, per_energy = 1 / terms->energy_unit;
    const double cutoff = pair.cutoff / unit, start = pair.switch_start / unit;
    const int power = terms->form == FEP3M_FORM_BORN ? 0 : terms->form == FEP3M_FORM_9_6 ? 9 : 12;
    const double a = pair.repulsion * per_energy / pow(unit, power);
    const double c = pair.dispersion * per_energy / pow(unit, 6);
    double repulsion_at_cutoff = a / pow(cutoff, power);
    to[CUTOFF2] = cutoff * cutoff * UNIT_TICKS * UNIT_TICKS;
    to[REPULSION] = power * a;
    to[DISPERSION] = 6 * c;
    if (terms->form == FEP3M_FORM_BORN) {
        const double decay = a != 0 ? pair.decay_length / unit : 1;
        const double d = pair.quadrupole * per_energy / pow(unit, 8);
        to[REPULSION] = a / decay;
        to[DECAY_RATE] = -M_LOG2E / (decay * UNIT_TICKS * UNIT_TICKS);
        to[DECAY_LENGTH] = decay;
        to[QUADRUPOLE] = 8 * d;
        repulsion_at_cutoff = a * exp(-cutoff / decay) + d / pow(cutoff, 8);
    }
    if (has_switch(terms->form)) {
        to[SWITCH_SLOPE_IN_UNITS] = 1 / (cutoff * cutoff - start * start);
        to[SWITCH_SLOPE] = to[SWITCH_SLOPE_IN_UNITS] / (UNIT_TICKS * UNIT_TICKS);
    } else if (shifted) {
        to[SHIFT] = repulsion_at_cutoff - c / pow(cutoff, 6);
    }
    if (terms->form == FEP3M_FORM_12_6_FORCE_SWITCH)
        add_force_switch(a, c, pow(start, -3), pow(cutoff, -3), to);
}

static double power_of_two_below(double x) {
    return ldexp(1, ilogb(x));
}

fep3m_code terms_init(Terms *terms, const fep3m_short_range *given, double accuracy,
                      Status *status) {
    *terms = (Terms){.arena.status = status};
    TRY(check(given, terms, status));
    terms->form = (fep3m_form)given->form;
    const double unit = power_of_two_below(terms->cutoff > 0 ? terms->cutoff : 1) / 2;
    terms->tick = unit / UNIT_TICKS;
    terms->energy_unit = power_of_two_below(accuracy * unit);

    int32_t *example = ARENA_NEW(&terms->arena, int32_t, given->types);
    terms->kind_of = ARENA_NEW(&terms->arena, int32_t, given->types);
    if (!example || !terms->kind_of)
        return FEP3M_ERROR_MEMORY;
    find_kinds(terms, given, example);
    const size_t count = terms_index(terms, terms->kinds + 1, 0);
    terms->coefficients = ARENA_NEW(&terms->arena, double, count);
    terms->single_coefficients = ARENA_NEW(&terms->arena, float, count);
    if (!terms->coefficients || !terms->single_coefficients)
        return FEP3M_ERROR_MEMORY;
    for (int i = 0; i < terms->kinds; i++)
        for (int j = 0; j < terms->kinds; j++) {
            const Given pair = given_for(given, example[i], example[j]);
            if (pair.cutoff > 0)
                scale_pair(terms, pair, given->shifted,
                           terms->coefficients + terms_index(terms, i, j));
        }
    for (size_t k = 0; k < count; k++)
        terms->single_coefficients[k] = (float)terms->coefficients[k];
    terms->types = (int32_t)given->types;
    return FEP3M_OK;
}

bool terms_fit_same_list(const Terms *a, const Terms *b) {
    if (a->types != b->types || a->kinds != b->kinds || a->cutoff != b->cutoff ||
        memcmp(a->kind_of, b->kind_of, a->types * sizeof(int32_t)) != 0)
        return false;
    for (size_t k = CUTOFF2; k < terms_index(a, a->kinds, 0); k += COEFFICIENTS)
        if (a->coefficients[k] != b->coefficients[k])
            return false;
    return true;
}
