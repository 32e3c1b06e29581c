/* One evaluation: the list, the passes in their precision, and the totals. */
#include "short_range/short_range.h"

#include "shared/inline.h"

enum { CHECK_INTERVAL = 1000 };

/* In cutoffs. Over a longer distance, the moments of the forces would lose too many digits. */
static const double longest_moment_arm = 1000;

void short_range_init(ShortRange *short_range, MPI_Comm comm, int threads, fep3m_isa isa,
                      Clock *clock, Status *status) {
    *short_range = (ShortRange){.arena.status = status, .clock = clock, .isa = isa};
    Halo *halo = &short_range->neighbours.halo;
    *halo = (Halo){.comm = comm, .arena = &short_range->arena, .threads = threads};
    MPI_Comm_rank(comm, &halo->rank);
}

void short_range_release(ShortRange *short_range) {
    list_release(&short_range->neighbours.list, short_range->neighbours.halo.threads);
    arena_release(&short_range->terms.arena);
    arena_release(&short_range->arena);
}

size_t short_range_bytes(const ShortRange *short_range) {
    return short_range->arena.bytes + short_range->terms.arena.bytes +
           list_bytes(&short_range->neighbours.list, short_range->neighbours.halo.threads);
}

void short_range_set_terms(ShortRange *short_range, Terms *terms) {
    Terms *old = &short_range->terms;
    short_range->neighbours.built &= terms_fit_same_list(old, terms);
    if (old->form != terms->form)
        short_range->check.left = 0;
    arena_release(&old->arena);
    *old = *terms;
}

static fep3m_code rebuild(ShortRange *short_range, const fep3m_atoms *atoms,
                          const Lattice *lattice) {
    Neighbours *neighbours = &short_range->neighbours;
    const Halo *halo = &neighbours->halo;
    Arena *arena = &short_range->arena;
    TRY(neighbours_build(neighbours, atoms, &short_range->terms, lattice, short_range->isa));
    arena_reserve(arena, (void *)&short_range->staged, halo->points, SLOT_BYTES);
    for (int thread = 0; thread < halo->threads; thread++) {
        arena_reserve(arena, (void *)&short_range->sums[thread], halo->points, SLOT_BYTES);
        arena_renew(arena, &short_range->tables[thread],
                    (size_t)short_range->terms.kinds * KIND_BYTES);
    }
    double all[3] = {(double)atoms->count, halo->members, arena->status->code != FEP3M_OK};
    MPI_Allreduce(MPI_IN_PLACE, all, 3, MPI_DOUBLE, MPI_SUM, halo->comm);
    short_range->all_atoms = all[0];
    short_range->all_members = all[1];
    neighbours->built = all[2] == 0;
    return neighbours->built ? FEP3M_OK : status_agree(arena->status, halo->comm);
}

/* Gives each thread clusters with about the same number of partners in all. */
static void divide_clusters(const Pass *pass, int64_t *start) {
    const int threads = pass->halo->threads;
    const int32_t count = pass->columns->cluster_count;
    const Partners *partners = pass->list->partners;
    int64_t total = 0, done = 0;
    for (int32_t c = 0; c < count && threads > 1; c++)
        total += partners[c].masked_count + partners[c].shell_end[1];
    for (int thread = 0, c = 0; thread < threads; thread++) {
        for (; c < count && done * threads < total * thread; c++)
            done += partners[c].masked_count + partners[c].shell_end[1];
        start[thread] = c;
    }
    start[threads] = count;
}

typedef struct {
    ShortRange *short_range;
    const fep3m_atoms *atoms;
    const Lattice *lattice;
    ShortRangeJob job;
} Evaluation;

/* Leaves the members' sums in the halo. Unless `moments` is null, sets it to those of the forces.
 */
static void run_pass(const Evaluation *evaluation, PassKind kind, bool single, double moments[6]) {
    ShortRange *short_range = evaluation->short_range;
    Neighbours *neighbours = &short_range->neighbours;
    Halo *halo = &neighbours->halo;
    const Pass pass = {kind,
                       &short_range->terms,
                       halo,
                       &neighbours->columns,
                       &neighbours->list,
                       &neighbours->motion,
                       short_range->staged,
                       short_range->sums,
                       short_range->tables};
    const PassKernels kernels = REAL_SELECT(pass_kernels, short_range->isa, single);
    const int threads = halo->threads, slots = halo->members ? halo->points : 0;
    int64_t start[MAX_THREADS + 1];
    double partial[MAX_THREADS][6];
    divide_clusters(&pass, start);
    memset(partial, 0, threads * sizeof partial[0]);
    FOR_EACH_THREAD(thread, threads, { kernels.stage(&pass, portion_of(slots, threads, thread)); });
    FOR_EACH_THREAD(thread, threads, {
        kernels.sum_clusters(&pass, (Portion){start[thread], start[thread + 1]}, thread);
    });
    FOR_EACH_THREAD(thread, threads, {
        kernels.collect(&pass, portion_of(slots, threads, thread),
                        moments ? partial[thread] : NULL);
    });
    if (moments)
        add_partial_sums(partial[0], threads, 6, memset(moments, 0, sizeof partial[0]));
    halo_return_sums(halo);
}

static double force_unit(const Terms *terms) {
    return terms->energy_unit / (terms->tick * UNIT_TICKS * UNIT_TICKS);
}

/* Collective. Whatever the caller's arrays hold is overwritten later. */
static fep3m_code check_single(const Evaluation *evaluation) {
    ShortRange *short_range = evaluation->short_range;
    const Halo *halo = &short_range->neighbours.halo;
    Arena arena = {.status = short_range->arena.status};
    double(*exact)[4] = arena_new(&arena, halo->members, sizeof *exact), sums[2] = {0};
    const fep3m_code code = status_agree(arena.status, halo->comm);
    if (exact && code == FEP3M_OK) {
        run_pass(evaluation, PASS_ENERGY, false, NULL);
        memcpy(exact, halo->sums, halo->members * sizeof *exact);
        run_pass(evaluation, PASS_FORCE, true, NULL);
        for (int32_t m = 0; m < halo->members; m++)
            for (int a = 0; a < 3; a++) {
                sums[0] += (halo->sums[m][a] - exact[m][a]) * (halo->sums[m][a] - exact[m][a]);
                sums[1] += exact[m][a] * exact[m][a];
            }
        MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_DOUBLE, MPI_SUM, halo->comm);
        const double unit = force_unit(&short_range->terms);
        short_range->check = (SingleCheck){unit * sqrt(sums[0] / short_range->all_atoms),
                                           unit * unit * sums[1], CHECK_INTERVAL};
    }
    arena_release(&arena);
    return code;
}

/* Sets `width` numbers for each of these members' entries, and zeroes those of the entries between
 * them. `to` has `stride` for each entry. */
INLINE void copy_to_entries(const Evaluation *evaluation, Portion members, int first, int width,
                            double unit, double *to, int stride) {
    const Halo *halo = &evaluation->short_range->neighbours.halo;
    const Translated *member = halo->member;
    double(*sums)[4] = halo->sums;
    int64_t entry = members.first == 0 ? 0 : member[members.first - 1].index + 1;
    for (int64_t m = members.first; m < members.end; m++, entry++) {
        for (; entry < member[m].index; entry++)
            for (int k = 0; k < width; k++)
                to[entry * stride + k] = 0;
        for (int k = 0; k < width; k++)
            to[entry * stride + k] = unit * sums[m][first + k];
    }
}

/* Zeroes what lies beyond the last member. */
static void clear_rest(const Evaluation *evaluation, double *to, int stride) {
    const Halo *halo = &evaluation->short_range->neighbours.halo;
    const int64_t done = halo->members ? halo->member[halo->members - 1].index + 1 : 0;
    if (to)
        memset(to + done * stride, 0, (evaluation->atoms->count - done) * stride * sizeof *to);
}

/* Adds up the members' sums, and last the squares of their first three. */
static void add_members(const Halo *halo, Portion members, double totals[5]) {
    double sum[4] = {0}, squares[3] = {0};
    for (int64_t m = members.first; m < members.end; m++) {
        for (int k = 0; k < 4; k++)
            sum[k] += halo->sums[m][k];
        for (int a = 0; a < 3; a++)
            squares[a] += halo->sums[m][a] * halo->sums[m][a];
    }
    memcpy(totals, sum, sizeof sum);
    totals[4] = squares[0] + squares[1] + squares[2];
}

/* Returns this rank's sum of the squared forces. */
static double sum_forces(const Evaluation *evaluation, bool single, bool moments,
                         ShortRangeResults *results) {
    const Terms *terms = &evaluation->short_range->terms;
    const Halo *halo = &evaluation->short_range->neighbours.halo;
    const double unit = force_unit(terms), half = terms->energy_unit / 2;
    run_pass(evaluation, single && !evaluation->job.energy ? PASS_FORCE : PASS_ENERGY, single,
             moments ? results->virial : NULL);
    for (int c = 0; c < 6; c++)
        results->virial[c] = moments ? unit * results->virial[c] : 0;
    double partial[halo->threads][5], totals[5] = {0};
    FOR_EACH_THREAD(thread, halo->threads, {
        const Portion members = portion_of(halo->members, halo->threads, thread);
        add_members(halo, members, partial[thread]);
        if (results->force)
            copy_to_entries(evaluation, members, 0, 3, unit, results->force, 3);
        if (results->atom_energy)
            copy_to_entries(evaluation, members, 3, 1, half, results->atom_energy, 1);
    });
    clear_rest(evaluation, results->force, 3);
    clear_rest(evaluation, results->atom_energy, 1);
    add_partial_sums(partial[0], halo->threads, 5, totals);
    results->energy = evaluation->job.energy ? half * totals[3] : 0;
    return unit * unit * totals[4];
}

static void sum_virials(const Evaluation *evaluation, bool with_total, ShortRangeResults *results) {
    const Halo *halo = &evaluation->short_range->neighbours.halo;
    const double half = evaluation->short_range->terms.energy_unit / (2 * UNIT_TICKS * UNIT_TICKS);
    const Portion members = {0, halo->members};
    for (int first = 0; first < 6; first += 3) {
        double totals[5];
        run_pass(evaluation, first ? PASS_SHEAR : PASS_DIAGONAL, false, NULL);
        add_members(halo, members, totals);
        for (int k = 0; k < 3 && with_total; k++)
            results->virial[first + k] = half * totals[k];
        if (results->atom_virial)
            copy_to_entries(evaluation, members, 0, 3, half, results->atom_virial + first, 6);
    }
    clear_rest(evaluation, results->atom_virial, 6);
}

/* Collective. Returns the sum of the squared forces, which is not finite if any result is not. */
static double sum_all(const Evaluation *evaluation, bool single, ShortRangeResults *results) {
    const ShortRange *short_range = evaluation->short_range;
    const Halo *halo = &short_range->neighbours.halo;
    const ShortRangeJob job = evaluation->job;
    const bool compact = halo->widest < longest_moment_arm * short_range->terms.cutoff;
    double all[8] = {sum_forces(evaluation, single, job.virial && compact, results)};
    if (job.atom_virial || (job.virial && !compact))
        sum_virials(evaluation, !compact, results);
    add_weighted_pairs(short_range, evaluation->atoms, evaluation->lattice, results);
    all[1] = results->energy;
    memcpy(all + 2, results->virial, sizeof results->virial);
    MPI_Allreduce(MPI_IN_PLACE, all, 8, MPI_DOUBLE, MPI_SUM, halo->comm);
    results->energy = all[1];
    memcpy(results->virial, all + 2, sizeof results->virial);
    return isfinite(all[1] + all[2] + all[3] + all[4]) ? all[0] : NAN;
}

static fep3m_code refuse_coincident(const Evaluation *evaluation) {
    const Halo *halo = &evaluation->short_range->neighbours.halo;
    const fep3m_atoms *atoms = evaluation->atoms;
    Status *status = halo->arena->status;
    run_pass(evaluation, PASS_ENERGY, false, NULL);
    for (int32_t m = 0; m < halo->members; m++) {
        double totals[5];
        add_members(halo, (Portion){m, m + 1}, totals);
        const int64_t entry = halo->member[m].index;
        const double *x = atoms->position + 3 * entry;
        if (!isfinite(totals[3] + totals[4]))
            status_record(status, FEP3M_ERROR_CHARGES,
                          "the short-range force on atom %lld at (%g, %g, %g) is not finite: move "
                          "apart the atoms that overlap there",
                          (long long)(atoms->id ? atoms->id[entry] : entry), x[0], x[1], x[2]);
    }
    TRY(status_agree(status, halo->comm));
    return FAIL(status, FEP3M_ERROR_CHARGES,
                "the short-range terms are not finite: move apart the bonded atoms that overlap");
}

fep3m_code short_range_run(ShortRange *short_range, const fep3m_atoms *atoms,
                           const Lattice *lattice, ShortRangeJob job, ShortRangeResults *results) {
    Neighbours *neighbours = &short_range->neighbours;
    const Evaluation evaluation = {short_range, atoms, lattice, job};
    if (neighbours_still_valid(neighbours, job.skin_used)) {
        halo_send_positions(&neighbours->halo, lattice);
    } else {
        TRY(rebuild(short_range, atoms, lattice));
        clock_record(short_range->clock, PHASE_LIST);
    }

    /* Rounding errors grow with the forces, so a check holds until those have doubled. */
    SingleCheck *check = &short_range->check;
    const bool may_be_single =
        job.single_error > 0 && short_range->all_members >= fmax(job.least_for_single, 1);
    bool checked = may_be_single && check->left-- <= 0, single;
    double squares;
    for (;; checked = true) {
        if (checked)
            TRY(check_single(&evaluation));
        single = may_be_single && check->error <= job.single_error;
        squares = sum_all(&evaluation, single, results);
        const bool holds = single ? squares <= 4 * check->squares
                                  : !may_be_single || !(squares < check->squares / 4);
        if (checked || holds)
            break;
    }
    short_range->was_single = single;
    const fep3m_code code = isfinite(squares) ? FEP3M_OK : refuse_coincident(&evaluation);
    clock_record(short_range->clock, PHASE_SHORT_RANGE);
    return code;
}
