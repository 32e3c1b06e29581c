/* Around a sample of the charges, the partners just beyond the cutoff are summed by distance. That
 * gives the missing field for any g. */
#include "tune/splitting.h"

#include "shared/arena.h"
#include "shared/coulomb.h"

#include <string.h>

enum { SAMPLES = 96, MOST_SAMPLES = 2 * SAMPLES, SHELLS = 48 };

/* Partners count up to this many cutoffs. */
static const double reach = 1.6;

/* g times the cutoff is a power of this, so that a small strain or rounding does not change it. */
static const double g_ratio = 1.005, least_product = 1.5, most_product = 6;

typedef struct {
    double position[3], charge;
} Sample;

typedef struct {
    double direction[3]; /* the sum of charge times unit vector */
    double squares;
} Shell;

typedef struct {
    const Domain *domain;
    double cutoff;
    double entries, charges, squares; /* as in ChargeStatistics */
    Sample sample[MOST_SAMPLES];      /* unused ones have no charge */
    Shell shell[MOST_SAMPLES][SHELLS];
} Sampling;

/* Depends on the id alone where there is one, and so not on which rank holds the charge. */
static uint64_t hash_of(const fep3m_charges *charges, int64_t i) {
    uint64_t words[3] = {charges->id ? (uint64_t)charges->id[i] : 0}, hash = 0;
    if (!charges->id)
        memcpy(words, charges->position + 3 * i, sizeof words);
    for (int k = 0; k < 3; k++) {
        hash = (hash + words[k] + 1) * 0x9e3779b97f4a7c15U;
        hash ^= hash >> 29;
    }
    return hash;
}

static bool is_sampled(const Sampling *sampling, const fep3m_charges *charges, int64_t i) {
    return charges->charge[i] != 0 &&
           0x1p-64 * (double)hash_of(charges, i) * sampling->charges <= SAMPLES;
}

static void draw_samples(Sampling *sampling, MPI_Comm comm, const fep3m_charges *charges) {
    double sums[3] = {(double)charges->count};
    for (int64_t i = 0; i < charges->count; i++) {
        sums[1] += charges->charge[i] != 0;
        sums[2] += charges->charge[i] * charges->charge[i];
    }
    MPI_Allreduce(MPI_IN_PLACE, sums, 3, MPI_DOUBLE, MPI_SUM, comm);
    sampling->entries = sums[0];
    sampling->charges = sums[1];
    sampling->squares = sums[2];

    int64_t own = 0, next;
    for (int64_t i = 0; i < charges->count; i++)
        own += is_sampled(sampling, charges, i);
    MPI_Scan(&own, &next, 1, MPI_INT64_T, MPI_SUM, comm);
    next -= own;
    for (int64_t i = 0; i < charges->count && next < MOST_SAMPLES; i++) {
        const double *x = charges->position + 3 * i;
        if (is_sampled(sampling, charges, i))
            sampling->sample[next++] = (Sample){{x[0], x[1], x[2]}, charges->charge[i]};
    }
    MPI_Allreduce(MPI_IN_PLACE, sampling->sample, 4 * MOST_SAMPLES, MPI_DOUBLE, MPI_SUM, comm);
}

/* The images along one axis that are within reach along it. */
typedef struct {
    int64_t first, last;
} Images;

static Images images_along(const Sampling *sampling, int d, double gap) {
    const double range = reach * sampling->cutoff, period = sampling->domain->edge[d][d];
    if (sampling->domain->end[d][0] != END_PERIODIC)
        return (Images){0, fabs(gap) < range ? 0 : -1};
    return (Images){(int64_t)ceil((gap - range) / period), (int64_t)floor((gap + range) / period)};
}

static void add_partner(const Sampling *sampling, const double gap[3], double charge,
                        Shell *shells) {
    const double r = sqrt(gap[0] * gap[0] + gap[1] * gap[1] + gap[2] * gap[2]);
    const double place = (r / sampling->cutoff - 1) / (reach - 1) * SHELLS;
    if (place < 0 || place >= SHELLS)
        return;
    Shell *shell = &shells[(int)place];
    for (int a = 0; a < 3; a++)
        shell->direction[a] += charge * gap[a] / r;
    shell->squares += charge * charge;
}

static void add_images(const Sampling *sampling, const double from[3], const double to[3],
                       double charge, Shell *shells) {
    const double(*edge)[3] = sampling->domain->edge;
    const Images along_z = images_along(sampling, 2, to[2] - from[2]);
    for (int64_t k = along_z.first; k <= along_z.last; k++) {
        double gap[3];
        for (int a = 0; a < 3; a++)
            gap[a] = to[a] - from[a] - (double)k * edge[a][2];
        const Images along_y = images_along(sampling, 1, gap[1]);
        for (int64_t j = along_y.first; j <= along_y.last; j++) {
            const double x = gap[0] - (double)j * edge[0][1], y = gap[1] - (double)j * edge[1][1];
            const Images along_x = images_along(sampling, 0, x);
            for (int64_t i = along_x.first; i <= along_x.last; i++)
                add_partner(sampling, (double[]){x - (double)i * edge[0][0], y, gap[2]}, charge,
                            shells);
        }
    }
}

static double remainder_field(double g, double r) {
    return coulomb_remainder((Coulomb){g}, r * r).radial * r;
}

/* Mean squares of the missing field. */
typedef struct {
    double present;  /* with the charges where they are */
    double expected; /* the most that motion is likely to bring */
} Missing;

static Missing missing_field(const Sampling *sampling, double g) {
    double field[SHELLS], present = 0, uncorrelated = 0, weight = 0;
    for (int k = 0; k < SHELLS; k++)
        field[k] = remainder_field(g, sampling->cutoff * (1 + (reach - 1) * (k + 0.5) / SHELLS));
    for (int s = 0; s < MOST_SAMPLES; s++) {
        const double square = sampling->sample[s].charge * sampling->sample[s].charge;
        double sum[3] = {0};
        for (int k = 0; k < SHELLS && square > 0; k++) {
            for (int a = 0; a < 3; a++)
                sum[a] += field[k] * sampling->shell[s][k].direction[a];
            uncorrelated += square * field[k] * field[k] * sampling->shell[s][k].squares;
        }
        present += square * (sum[0] * sum[0] + sum[1] * sum[1] + sum[2] * sum[2]);
        weight += square;
    }
    /* Kolafa and Perram's estimate covers a crystal with no shell near the cutoff. Even in a dilute
     * system, allow for one charge in ten to have a partner there. */
    const double(*edge)[3] = sampling->domain->edge, cutoff = sampling->cutoff;
    const double density = domain_has(sampling->domain, END_OPEN)
                               ? 0
                               : sampling->squares / (edge[0][0] * edge[1][1] * edge[2][2]);
    const double uniform = 4 * density * exp(-2 * g * g * cutoff * cutoff) / cutoff;
    const double lone =
        0.1 * sampling->squares / sampling->charges * pow(remainder_field(g, cutoff), 2);
    return (Missing){present / weight,
                     fmax(fmax(present, uncorrelated) / weight, fmax(uniform, lone))};
}

static void choose_g(const Sampling *sampling, fep3m_split *split) {
    const double mean_square = sampling->squares / sampling->entries;
    for (int step = 0; split->g == 0; step++) {
        const double product = least_product * pow(g_ratio, step), g = product / sampling->cutoff;
        if (product > most_product || sampling->charges == 0 ||
            mean_square * missing_field(sampling, g).expected <= split->error * split->error)
            split->g = g;
    }
    split->error =
        sampling->charges > 0 ? sqrt(mean_square * missing_field(sampling, split->g).present) : 0;
}

fep3m_code splitting_choose(MPI_Comm comm, const Domain *domain, const fep3m_charges *charges,
                            fep3m_split *split, Status *status) {
    Arena arena = {.status = status};
    Sampling *sampling = ARENA_NEW(&arena, Sampling, 1);
    if (status_agree(status, comm) == FEP3M_OK) {
        sampling->domain = domain;
        sampling->cutoff = split->cutoff;
        draw_samples(sampling, comm, charges);
        for (int s = 0; s < MOST_SAMPLES; s++)
            for (int64_t i = 0; i < charges->count && sampling->sample[s].charge != 0; i++)
                if (charges->charge[i] != 0)
                    add_images(sampling, charges->position + 3 * i, sampling->sample[s].position,
                               charges->charge[i], sampling->shell[s]);
        MPI_Allreduce(MPI_IN_PLACE, sampling->shell, 4 * MOST_SAMPLES * SHELLS, MPI_DOUBLE, MPI_SUM,
                      comm);
        choose_g(sampling, split);
        MPI_Bcast(&split->g, 1, MPI_DOUBLE, 0, comm); /* since CPUs may round differently */
    }
    arena_release(&arena);
    return status->code;
}
