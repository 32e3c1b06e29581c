/* Around a sample of the charges, the partners just beyond the cutoff are summed by distance. That
 * gives the missing field for any g. */
#include "tune/cutoff.h"

#include "shared/arena.h"
#include "shared/coulomb.h"

#include <string.h>

enum { SAMPLES = 96, MOST_SAMPLES = 2 * SAMPLES, SHELLS = 48 };

/* Partners count up to this many cutoffs. */
static const double reach = 1.6;

/* g times the cutoff is a power of this, so that a small strain or rounding does not change it. */
static const double ladder = 1.005, least_product = 1.5, most_product = 6;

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
    double entries, charges, squares; /* as in Census */
    Sample sample[MOST_SAMPLES];      /* unused ones have no charge */
    Shell shell[MOST_SAMPLES][SHELLS];
} Survey;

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

static bool is_sampled(const Survey *survey, const fep3m_charges *charges, int64_t i) {
    return charges->charge[i] != 0 &&
           0x1p-64 * (double)hash_of(charges, i) * survey->charges <= SAMPLES;
}

static void draw_samples(Survey *survey, MPI_Comm comm, const fep3m_charges *charges) {
    double sums[3] = {(double)charges->count};
    for (int64_t i = 0; i < charges->count; i++) {
        sums[1] += charges->charge[i] != 0;
        sums[2] += charges->charge[i] * charges->charge[i];
    }
    MPI_Allreduce(MPI_IN_PLACE, sums, 3, MPI_DOUBLE, MPI_SUM, comm);
    survey->entries = sums[0];
    survey->charges = sums[1];
    survey->squares = sums[2];

    int64_t own = 0, next;
    for (int64_t i = 0; i < charges->count; i++)
        own += is_sampled(survey, charges, i);
    MPI_Scan(&own, &next, 1, MPI_INT64_T, MPI_SUM, comm);
    next -= own;
    for (int64_t i = 0; i < charges->count && next < MOST_SAMPLES; i++) {
        const double *x = charges->position + 3 * i;
        if (is_sampled(survey, charges, i))
            survey->sample[next++] = (Sample){{x[0], x[1], x[2]}, charges->charge[i]};
    }
    MPI_Allreduce(MPI_IN_PLACE, survey->sample, 4 * MOST_SAMPLES, MPI_DOUBLE, MPI_SUM, comm);
}

/* The images along one axis that are within reach along it. */
typedef struct {
    int64_t first, last;
} Images;

static Images images_along(const Survey *survey, int d, double gap) {
    const double range = reach * survey->cutoff, period = survey->domain->edge[d][d];
    if (survey->domain->end[d][0] != END_PERIODIC)
        return (Images){0, fabs(gap) < range ? 0 : -1};
    return (Images){(int64_t)ceil((gap - range) / period), (int64_t)floor((gap + range) / period)};
}

static void add_partner(const Survey *survey, const double gap[3], double charge, Shell *shells) {
    const double r = sqrt(gap[0] * gap[0] + gap[1] * gap[1] + gap[2] * gap[2]);
    const double place = (r / survey->cutoff - 1) / (reach - 1) * SHELLS;
    if (place < 0 || place >= SHELLS)
        return;
    Shell *shell = &shells[(int)place];
    for (int a = 0; a < 3; a++)
        shell->direction[a] += charge * gap[a] / r;
    shell->squares += charge * charge;
}

static void add_images(const Survey *survey, const double from[3], const double to[3],
                       double charge, Shell *shells) {
    const double(*edge)[3] = survey->domain->edge;
    const Images along_z = images_along(survey, 2, to[2] - from[2]);
    for (int64_t k = along_z.first; k <= along_z.last; k++) {
        double gap[3];
        for (int a = 0; a < 3; a++)
            gap[a] = to[a] - from[a] - (double)k * edge[a][2];
        const Images along_y = images_along(survey, 1, gap[1]);
        for (int64_t j = along_y.first; j <= along_y.last; j++) {
            const double x = gap[0] - (double)j * edge[0][1], y = gap[1] - (double)j * edge[1][1];
            const Images along_x = images_along(survey, 0, x);
            for (int64_t i = along_x.first; i <= along_x.last; i++)
                add_partner(survey, (double[]){x - (double)i * edge[0][0], y, gap[2]}, charge,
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

static Missing missing_field(const Survey *survey, double g) {
    double field[SHELLS], present = 0, uncorrelated = 0, weight = 0;
    for (int k = 0; k < SHELLS; k++)
        field[k] = remainder_field(g, survey->cutoff * (1 + (reach - 1) * (k + 0.5) / SHELLS));
    for (int s = 0; s < MOST_SAMPLES; s++) {
        const double square = survey->sample[s].charge * survey->sample[s].charge;
        double sum[3] = {0};
        for (int k = 0; k < SHELLS && square > 0; k++) {
            for (int a = 0; a < 3; a++)
                sum[a] += field[k] * survey->shell[s][k].direction[a];
            uncorrelated += square * field[k] * field[k] * survey->shell[s][k].squares;
        }
        present += square * (sum[0] * sum[0] + sum[1] * sum[1] + sum[2] * sum[2]);
        weight += square;
    }
    /* Kolafa and Perram's estimate covers a crystal with no shell near the cutoff. Even in a dilute
     * system, allow for one charge in ten to have a partner there. */
    const double(*edge)[3] = survey->domain->edge, cutoff = survey->cutoff;
    const double density = domain_has(survey->domain, END_OPEN)
                               ? 0
                               : survey->squares / (edge[0][0] * edge[1][1] * edge[2][2]);
    const double uniform = 4 * density * exp(-2 * g * g * cutoff * cutoff) / cutoff;
    const double lone =
        0.1 * survey->squares / survey->charges * pow(remainder_field(g, cutoff), 2);
    return (Missing){present / weight,
                     fmax(fmax(present, uncorrelated) / weight, fmax(uniform, lone))};
}

static void settle(const Survey *survey, fep3m_split *split) {
    const double mean_square = survey->squares / survey->entries;
    for (int rung = 0; split->g == 0; rung++) {
        const double product = least_product * pow(ladder, rung), g = product / survey->cutoff;
        if (product > most_product || survey->charges == 0 ||
            mean_square * missing_field(survey, g).expected <= split->error * split->error)
            split->g = g;
    }
    split->error =
        survey->charges > 0 ? sqrt(mean_square * missing_field(survey, split->g).present) : 0;
}

fep3m_code cutoff_split(MPI_Comm comm, const Domain *domain, const fep3m_charges *charges,
                        fep3m_split *split, Status *status) {
    Arena arena = {.status = status};
    Survey *survey = ARENA_NEW(&arena, Survey, 1);
    if (status_agree(status, comm) == FEP3M_OK) {
        survey->domain = domain;
        survey->cutoff = split->cutoff;
        draw_samples(survey, comm, charges);
        for (int s = 0; s < MOST_SAMPLES; s++)
            for (int64_t i = 0; i < charges->count && survey->sample[s].charge != 0; i++)
                if (charges->charge[i] != 0)
                    add_images(survey, charges->position + 3 * i, survey->sample[s].position,
                               charges->charge[i], survey->shell[s]);
        MPI_Allreduce(MPI_IN_PLACE, survey->shell, 4 * MOST_SAMPLES * SHELLS, MPI_DOUBLE, MPI_SUM,
                      comm);
        settle(survey, split);
        MPI_Bcast(&split->g, 1, MPI_DOUBLE, 0, comm); /* since CPUs may round differently */
    }
    arena_release(&arena);
    return status->code;
}
