#include "short_range/neighbours.h"

/* In cutoffs. */
static const double first_skin = 0.1, widest_skin = 0.25;

/* An atom within this fraction of the cell is not wrapped, so that a rank's atoms stay together. */
static const double wrap_margin = 0.125;

/* An upper bound on how much any distance has shrunk, as a fraction, by Gershgorin's theorem. */
static double compression(const Lattice *before, const Lattice *now) {
    double strain[3][3] = {0}, most = 0;
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            for (int k = 0; k < 3; k++)
                strain[a][b] += (now->edge[a][k] - before->edge[a][k]) * before->inverse[k][b];
    for (int a = 0; a < 3; a++) {
        if (now->periodic[a] != before->periodic[a])
            return INFINITY;
        double row = -strain[a][a];
        for (int b = 0; b < 3; b++)
            row += a == b ? 0 : fabs(strain[a][b] + strain[b][a]) / 2;
        /* The list does not outlive a large stretch either: its gaps must stay within 32 bits. */
        most = fmax(most, strain[a][a] > 0.25 ? INFINITY : row);
    }
    return most;
}

/* Returns the largest squared distance from where the lattice has carried the references. */
static double move_members(const Neighbours *neighbours, const fep3m_atoms *atoms, Lattice lattice,
                           Portion members) {
    const Halo *halo = &neighbours->halo;
    double most = 0, all = 0;
    for (int64_t m = members.first; m < members.end; m++) {
        const Translated *member = &halo->member[m];
        double x[3], carried[3], moved2 = 0;
        lattice_translate(&lattice, atoms->position + 3 * (size_t)member->index, member->cells, x);
        triangular_times(lattice.edge, neighbours->reference[m], carried);
        for (int a = 0; a < 3; a++) {
            const double moved = x[a] - lattice.origin[a] - carried[a];
            halo->position[m][a] = x[a];
            moved2 += moved * moved;
        }
        neighbours->motion.moved2[m] = (float)moved2;
        most = moved2 > most ? moved2 : most;
        all += moved2;
    }
    return isnan(all) ? INFINITY : most;
}

double neighbours_follow(Neighbours *neighbours, const fep3m_atoms *atoms, const Terms *terms,
                         const Lattice *lattice) {
    const int64_t entries = atoms->count + atoms->copy_count;
    if (!neighbours->built || !atoms->same_topology || atoms->count != neighbours->count ||
        atoms->copy_count != neighbours->copy_count ||
        (entries > 0 && memcmp(atoms->type, neighbours->type, entries * sizeof(int32_t)) != 0))
        return INFINITY;
    const int threads = neighbours->halo.threads;
    double moved2[threads], most = 0;
    FOR_EACH_THREAD(thread, threads, {
        moved2[thread] = move_members(neighbours, atoms, *lattice,
                                      portion_of(neighbours->halo.members, threads, thread));
    });
    for (int thread = 0; thread < threads; thread++)
        most = fmax(most, moved2[thread]);
    neighbours->motion.others =
        compression(&neighbours->lattice, lattice) * (terms->cutoff + neighbours->skin);
    return 2 * sqrt(most) + neighbours->motion.others;
}

bool neighbours_still_valid(Neighbours *neighbours, double used) {
    neighbours->age++;
    neighbours->phase++;
    if (isfinite(used)) {
        neighbours->speed = fmax(used / (double)neighbours->age, 1e-300);
    } else {
        neighbours->period = neighbours->phase;
        neighbours->phase = 0;
    }
    neighbours->motion.others = (used + neighbours->motion.others) / 2;
    return used <= neighbours->skin;
}

/* The time for builds falls as 1 / skin, and balances that for more pairs at about the root of
 * speed times cutoff. But the caller forces a build now and then, and the steps until that are best
 * divided evenly. */
static double choose_skin(const Neighbours *neighbours, double cutoff) {
    const double speed = neighbours->speed, widest = widest_skin * cutoff;
    const double left = (double)(neighbours->period - neighbours->phase);
    if (speed > widest)
        return 0;
    if (speed == 0)
        return first_skin * cutoff;
    const double lifetime = sqrt(1.6 * cutoff / speed);
    const double even = left > 0 ? 1.15 * left / fmax(round(left / lifetime), 1) : lifetime;
    return fmin(fmax(speed * even, 1e-4 * cutoff), widest);
}

static fep3m_code check_entry(const fep3m_atoms *atoms, const Terms *terms, const Lattice *lattice,
                              int64_t entry, Status *status) {
    const long long id = atoms->id ? atoms->id[entry] : entry;
    if (atoms->type[entry] >= terms->types)
        return FAIL(status, FEP3M_ERROR_ARGUMENT,
                    "atom %lld has the type %d: give one below %d, the number of types", id,
                    atoms->type[entry], terms->types);
    const double *x = atoms->position + 3 * entry;
    bool valid = true;
    for (int a = 0; a < 3; a++)
        valid &=
            fabs(x[a]) + fabs(lattice->origin[a]) + lattice->periodic[a] * lattice->edge[a][a] <
                MOST_TICKS / 4 * terms->tick &&
            (!lattice->periodic[a] || fabs(x[a] - lattice->origin[a]) < 1e6 * lattice->edge[a][a]);
    if (valid || terms_kind(terms, atoms->type[entry]) == terms->kinds)
        return FEP3M_OK;
    return FAIL(status, FEP3M_ERROR_CHARGES,
                "atom %lld is at (%g, %g, %g), which is %s: the dynamics may be unstable, so check "
                "the time step and the starting positions",
                id, x[0], x[1], x[2],
                isfinite(x[0] + x[1] + x[2]) ? "too many cutoffs from the origin"
                                             : "a non-finite position");
}

static void add_member(Neighbours *neighbours, const fep3m_atoms *atoms, int32_t entry,
                       int32_t kind) {
    Halo *halo = &neighbours->halo;
    const Lattice *lattice = &neighbours->lattice;
    const double *x = atoms->position + 3 * (size_t)entry;
    const int32_t m = halo->members++;
    Translated member = {entry, {0}};
    double s[3];
    lattice_fractions(lattice, x, s);
    for (int d = 0; d < 3; d++) {
        if (lattice->periodic[d] && fabs(s[d] - 0.5) > 0.5 + wrap_margin)
            member.cells[d] = (int32_t)-floor(s[d]);
        neighbours->reference[m][d] = s[d] + member.cells[d];
    }
    neighbours->motion.moved2[m] = 0;
    halo->member[m] = member;
    halo->label[m] = (Label){id_of_entry(atoms, halo->rank, entry), kind};
    lattice_translate(lattice, x, member.cells, halo->position[m]);
}

static fep3m_code list_members(Neighbours *neighbours, const fep3m_atoms *atoms,
                               const Terms *terms) {
    Halo *halo = &neighbours->halo;
    Arena *arena = halo->arena;
    const int64_t entries = atoms->count + atoms->copy_count;
    size_t members = 0;
    for (int64_t i = 0; i < entries; i++) {
        TRY(check_entry(atoms, terms, &neighbours->lattice, i, arena->status));
        members += i < atoms->count && terms_kind(terms, atoms->type[i]) < terms->kinds;
    }
    if (!ARENA_RESERVE(arena, neighbours->type, entries) ||
        !ARENA_RESERVE(arena, neighbours->reference, members) ||
        !ARENA_RESERVE(arena, neighbours->motion.moved2, members) ||
        !ARENA_RESERVE(arena, halo->member, members) ||
        !ARENA_RESERVE(arena, halo->label, members) ||
        !ARENA_RESERVE(arena, halo->position, members))
        return FEP3M_ERROR_MEMORY;
    if (entries > 0)
        memcpy(neighbours->type, atoms->type, entries * sizeof(int32_t));
    halo->members = 0;
    for (int32_t i = 0; i < atoms->count; i++) {
        const int32_t kind = terms_kind(terms, atoms->type[i]);
        if (kind < terms->kinds)
            add_member(neighbours, atoms, i, kind);
    }
    return FEP3M_OK;
}

static fep3m_code list_pairs(Neighbours *neighbours, const fep3m_atoms *atoms, const Terms *terms,
                             fep3m_isa isa) {
    const Halo *halo = &neighbours->halo;
    const double range = terms->cutoff + neighbours->skin;
    TRY(columns_sort(&neighbours->columns, halo, range, terms->tick));
    TRY(bonded_find(&neighbours->bonded, &(BondedInput){atoms, terms, &neighbours->lattice, halo,
                                                        &neighbours->columns, range}));
    return list_build(&neighbours->list,
                      &(ListInput){halo, &neighbours->columns, &neighbours->bonded, isa,
                                   terms->tick, terms->cutoff, neighbours->skin});
}

fep3m_code neighbours_build(Neighbours *neighbours, const fep3m_atoms *atoms, const Terms *terms,
                            const Lattice *lattice, fep3m_isa isa) {
    Halo *halo = &neighbours->halo;
    neighbours->built = false;
    neighbours->lattice = *lattice;
    neighbours->count = atoms->count;
    neighbours->copy_count = atoms->copy_count;
    neighbours->skin = choose_skin(neighbours, terms->cutoff);
    neighbours->motion.others = 0;
    neighbours->motion.per_shell = neighbours->skin > 0 ? SHELLS / neighbours->skin : 0;
    neighbours->age = 0;
    neighbours->builds++;
    list_members(neighbours, atoms, terms); /* halo_build agrees on a failure */
    TRY(halo_build(halo, lattice, (terms->cutoff + neighbours->skin) * (1 + 1e-9)));
    list_pairs(neighbours, atoms, terms, isa);
    TRY(status_agree(halo->arena->status, halo->comm));
    neighbours->built = true;
    return FEP3M_OK;
}
