/* With the share w of a charge on the mesh, its sums are w times the mesh's, plus the direct sums
 * over all charge off the mesh, plus 1 - w times those over the charge on it. */
#include "outliers/outliers.h"

#include <string.h>

typedef struct {
    double energy, virial[6];
    double force[3]; /* from changes of share */
} Additions;

/* Adds to an entry's sums, and to the totals. `on_mesh` is null for the bulk. */
static void add_direct(const Outliers *outliers, int64_t i, double charge, const double *on_mesh,
                       const double *off_mesh, int width, double *sums, Additions *additions) {
    const double off = on_mesh ? 1 - outliers->all[outliers->number[i]].share : 0;
    double term[SUM_COUNT] = {0};
    for (int k = 0; k < outliers->width; k++)
        term[k] = off_mesh[k] + (on_mesh ? off * on_mesh[k] : 0);
    for (int k = 0; k < width; k++)
        sums[i * width + k] += term[k];
    additions->energy += 0.5 * charge * term[SUM_POTENTIAL];
    for (int c = 0; c < outliers->width - SUM_STRESS; c++)
        additions->virial[c] += 0.5 * charge * term[SUM_STRESS + c];
}

/* The plan has weighted the pairs' charge on the mesh, and this does the rest. */
static void weight_pairs(const Outliers *outliers, const Plan *plan, const fep3m_charges *charges,
                         bool uncharged) {
    Frame frame = plan->frame;
    frame.soft = 0;
    const Coulomb kernel = coulomb_in_unit(plan->parameters.kernel, frame.unit);
    for (int64_t k = 0; k < charges->pair_count; k++) {
        const int32_t ends[2] = {charges->pairs[k].first, charges->pairs[k].second};
        if (is_within(outliers->placed.inner, charges->position + 3 * (size_t)ends[0]) &&
            is_within(outliers->placed.inner, charges->position + 3 * (size_t)ends[1]))
            continue;
        double gap[3];
        const double r2 = frame_separation(&frame, charges, &charges->pairs[k], gap);
        PairTerm term = near_missing_term(&frame, kernel, charges, k, r2);
        term = (PairTerm){term.potential / frame.unit, term.radial / pow(frame.unit, 3)};
        for (int end = 0; end < 2; end++) {
            const int32_t i = ends[end], j = ends[!end];
            const double on_mesh = outliers->charge[j], scale = end ? -frame.unit : frame.unit;
            const double from_j[3] = {scale * gap[0], scale * gap[1], scale * gap[2]};
            if (i >= charges->count || charges->charge[j] == 0 ||
                (charges->charge[i] == 0 && !uncharged))
                continue;
            add_pair_term(term, charges->charge[j] - on_mesh, from_j, outliers->width,
                          outliers->sums + (size_t)i * outliers->width);
            if (outliers->number[i] >= 0)
                add_pair_term(term, on_mesh, from_j, outliers->width,
                              outliers->all_sums[outliers->number[i]].on_mesh);
        }
    }
}

/* A change of share trades the mesh's potential for the exact one, and so makes a small force. */
static void apply_share(const Outliers *outliers, int number, int width, double *sums,
                        Additions *additions) {
    const Outlier *outlier = &outliers->all[number];
    const double error = sums[SUM_POTENTIAL] - outliers->all_sums[number].on_mesh[SUM_POTENTIAL];
    double gradient[3];
    region_share(&outliers->placed, outlier->position, gradient);
    for (int k = 0; k < width; k++)
        sums[k] *= outlier->share;
    for (int a = 0; a < 3; a++) {
        sums[SUM_FIELD + a] -= gradient[a] * error;
        additions->force[a] -= outlier->charge * gradient[a] * error;
    }
}

/* The region moves with the centroid, whose members therefore take the opposite force. */
static void balance(const Outliers *outliers, const Plan *plan, const fep3m_charges *charges,
                    int width, const double force[3]) {
    for (int64_t i = 0; i < charges->count && plan->centroid.members > 0; i++)
        for (int a = 0; a < 3 && centroid_has(&plan->centroid, outliers->charge[i]); a++)
            plan->sums[i * width + SUM_FIELD + a] -=
                force[a] / (plan->centroid.members * charges->charge[i]);
}

fep3m_code outliers_run(const Outliers *outliers, Plan *plan, const fep3m_charges *charges, Job job,
                        Totals *totals) {
    bool any_shared = false;
    for (int o = 0; o < outliers->count; o++)
        any_shared |= outliers->all[o].share > 0 && outliers->all[o].share < 1;
    if (any_shared && job.wants & WANT_FIELD && !(job.wants & WANT_POTENTIAL)) {
        job.wants |= WANT_POTENTIAL;
        job.one_pass = true;
    }
    TRY(plan_run(plan, &outliers->meshed, job, totals));
    if (outliers->count == 0)
        return FEP3M_OK;

    const int width = sum_width(job.wants);
    Additions additions = {0};
    weight_pairs(outliers, plan, charges, job.uncharged);
    for (int64_t i = 0; i < charges->count; i++) {
        const int number = outliers->number[i];
        double *off_mesh = outliers->sums + i * outliers->width;
        if (number >= 0)
            apply_share(outliers, number, width, plan->sums + i * width, &additions);
        for (int k = 0; k < outliers->width && number >= 0; k++)
            off_mesh[k] += outliers->all_sums[number].off_mesh[k];
        add_direct(outliers, i, charges->charge[i],
                   number >= 0 ? outliers->all_sums[number].on_mesh : NULL, off_mesh, width,
                   plan->sums, &additions);
    }
    MPI_Allreduce(MPI_IN_PLACE, &additions, sizeof additions / sizeof(double), MPI_DOUBLE, MPI_SUM,
                  plan->mesh.comm);
    totals->energy += additions.energy;
    for (int c = 0; c < 6; c++)
        totals->virial[c] += additions.virial[c];
    if (any_shared && job.wants & WANT_FIELD)
        balance(outliers, plan, charges, width, additions.force);
    clock_record(plan->clock, PHASE_NEAR);
    return FEP3M_OK;
}
