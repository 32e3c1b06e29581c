/* Checks the charges that a rank passes. */
#include "api/handle.h"

#include <math.h>

/* In box lengths. Further out, a position has too few digits left to place it in the box. */
static const double farthest = 1e6;

fep3m_code require_box(fep3m *solver) {
    if (!solver->has_box)
        return FAIL(&solver->status, FEP3M_ERROR_ARGUMENT,
                    "there is no box: call fep3m_set_box first");
    return FEP3M_OK;
}

fep3m_code check_arrays(const Entries *entries, Status *status) {
    const long long count = entries->count, copies = entries->copy_count,
                    pairs = entries->pair_count;
    if (count < 0 || copies < 0 || pairs < 0 || count > INT32_MAX || copies > INT32_MAX - count)
        return FAIL(status, FEP3M_ERROR_ARGUMENT,
                    "a rank passes %lld charges, %lld copies and %lld pairs: no count may be "
                    "negative, and one rank takes at most %d entries",
                    count, copies, pairs, INT32_MAX);
    const char *missing = count + copies > 0 && !entries->position ? "position"
                          : count + copies > 0 && !entries->values ? entries->values_name
                          : copies > 0 && !entries->id             ? "id"
                          : pairs > 0 && !entries->pairs           ? "pairs"
                                                                   : NULL;
    if (missing)
        return FAIL(status, FEP3M_ERROR_ARGUMENT, "%s.%s is null: pass that array", entries->name,
                    missing);
    return FEP3M_OK;
}

fep3m_code refuse_pair(const fep3m_pair *pairs, int64_t k, Status *status) {
    return FAIL(status, FEP3M_ERROR_ARGUMENT,
                "pair %lld joins the entries %d and %d with the weight %g: give two different "
                "entries, one of them held by this rank, and a finite weight",
                (long long)k, pairs[k].first, pairs[k].second, pairs[k].weight);
}

static fep3m_code check_counts(const fep3m_charges *charges, Status *status) {
    const long long pairs = charges->pair_count;
    TRY(check_arrays(&(Entries){"fep3m_charges", charges->count, charges->copy_count, pairs,
                                charges->position, "charge", charges->charge, charges->id,
                                charges->pairs},
                     status));
    if (charges->remainder_count < 0 || charges->remainder_count > pairs ||
        (charges->remainder_count > 0 &&
         !(charges->remainder_g > 0 && isfinite(charges->remainder_g) &&
           charges->remainder_cutoff > 0)))
        return FAIL(status, FEP3M_ERROR_ARGUMENT,
                    "%lld of %lld pairs weight a remainder with g = %g and the cutoff %g: give a "
                    "part of the pairs, and positive values",
                    (long long)charges->remainder_count, pairs, charges->remainder_g,
                    charges->remainder_cutoff);
    return FEP3M_OK;
}

static fep3m_code refuse_entry(const fep3m_charges *charges, int64_t i, Status *status) {
    const double *x = charges->position + 3 * i;
    const long long id = charges->id ? charges->id[i] : i;
    if (!isfinite(charges->charge[i]))
        return FAIL(status, FEP3M_ERROR_CHARGES,
                    "charge %lld has the non-finite value %g: check how the charges are set", id,
                    charges->charge[i]);
    return FAIL(
        status, FEP3M_ERROR_CHARGES,
        "charge %lld is at (%g, %g, %g), which is %s: the dynamics may be unstable, so check "
        "the time step and the starting positions",
        id, x[0], x[1], x[2],
        isfinite(x[0] + x[1] + x[2]) ? "too far outside the box" : "a non-finite position");
}

static inline bool entry_sound(const Domain *box, const fep3m_charges *charges, int64_t i) {
    bool sound = isfinite(charges->charge[i]);
    for (int a = 0; a < 3; a++)
        sound &= fabs(charges->position[3 * i + a] - box->origin[a]) < farthest * box->edge[a][a];
    return sound;
}

static fep3m_code check_walls(const Domain *box, const fep3m_charges *charges, Status *status) {
    for (int face = 0; face < 6; face++) {
        const int d = face / 2, side = face % 2;
        const double wall = box->origin[d] + side * box->edge[d][d];
        for (int64_t i = 0; i < charges->count && is_wall(box->end[d][side]); i++) {
            const double x = charges->position[3 * i + d];
            if (side ? x > wall : x < wall)
                return FAIL(status, FEP3M_ERROR_CHARGES,
                            "charge %lld is at %c = %g, beyond the wall %s at %g: hold the atoms "
                            "inside, for instance with a repulsive wall",
                            (long long)(charges->id ? charges->id[i] : i), "xyz"[d], x,
                            face_name(face), wall);
        }
    }
    return FEP3M_OK;
}

static fep3m_code check_pairs(const Domain *box, const fep3m_charges *charges, Portion pairs,
                              Status *status) {
    for (int64_t k = pairs.first; k < pairs.end; k++) {
        const fep3m_pair *pair = &charges->pairs[k];
        const int32_t high = pair->first < pair->second ? pair->second : pair->first;
        TRY(check_pair(charges->pairs, k, charges->count, charges->copy_count, status));
        if (high >= charges->count && !entry_sound(box, charges, high))
            return refuse_entry(charges, high, status);
    }
    return FEP3M_OK;
}

static fep3m_code check_portion(const Domain *box, const fep3m_charges *charges, int threads,
                                int thread, Status *status) {
    const Portion entries = portion_of(charges->count, threads, thread);
    for (int64_t i = entries.first; i < entries.end; i++)
        if (!entry_sound(box, charges, i))
            return refuse_entry(charges, i, status);
    return check_pairs(box, charges, portion_of(charges->pair_count, threads, thread), status);
}

fep3m_code read_charges(fep3m *solver, const fep3m_charges *given, fep3m_charges *charges,
                        bool *any_charge) {
    Status *status = &solver->status;
    *any_charge = false;
    TRY(require_box(solver));
    // NOLINTNEXTLINE(bugprone-sizeof-expression): the last member is a pointer
    TRY(READ_STRUCT(charges, given, fep3m_charges, pairs, status));
    TRY(check_counts(charges, status));
    const int threads = solver->request.fixed.threads;
    bool failed[threads];
    FOR_EACH_THREAD(thread, threads, {
        Status own = {0};
        failed[thread] = check_portion(&solver->box, charges, threads, thread, &own) != FEP3M_OK;
    });
    if (any_thread(failed, threads)) /* the first fault is named, whichever thread found it */
        return check_portion(&solver->box, charges, 1, 0, status);
    for (int64_t i = 0; i < charges->count && !*any_charge; i++)
        *any_charge = charges->charge[i] != 0;
    return check_walls(&solver->box, charges, status);
}
