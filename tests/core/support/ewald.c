#include "ewald.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>

static const int row[6] = {0, 1, 2, 0, 0, 1}, column[6] = {0, 1, 2, 1, 2, 2};

/* Both sums are cut where their Gaussians have fallen to exp(-depth^2). */
static const double depth = 5.6;

typedef struct {
    const System *system;
    double cell[3][3], dual[3][3]; /* rows: lattice vectors, and their reciprocals without 2 pi */
    double volume, alpha;
    bool split; /* whether to leave out the real-space sum of erfc(alpha r) / r */
    Sums sums;  /* charge_virial holds the sum of q_j r_a r_b / r^3 until the end */
} Ewald;

static double dot(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static void set_lattice(Ewald *e) {
    const fep3m_box *box = &e->system->box;
    for (int a = 0; a < 3; a++)
        e->cell[a][a] = box->length[a];
    e->cell[1][0] = box->tilt[0];
    e->cell[2][0] = box->tilt[1];
    e->cell[2][1] = box->tilt[2];
    e->volume = box->length[0] * box->length[1] * box->length[2];
    for (int i = 0; i < 3; i++) {
        const double *u = e->cell[(i + 1) % 3], *v = e->cell[(i + 2) % 3];
        for (int a = 0; a < 3; a++)
            e->dual[i][a] =
                (u[(a + 1) % 3] * v[(a + 2) % 3] - u[(a + 2) % 3] * v[(a + 1) % 3]) / e->volume;
    }
}

/* The kernel erfc(alpha r) / r - removed / r, which stays finite at r = 0 if `removed` is 1. */
static void add_pair(Ewald *e, int i, int j, const double gap[3], double removed) {
    const double r = sqrt(dot(gap, gap)), x = e->alpha * r, peak = M_2_SQRTPI * e->alpha;
    double potential, radial;
    if (e->split && removed == 0)
        return;
    if (removed == 1 && x < 1e-2) {
        potential = -peak * (1 - x * x / 3 + pow(x, 4) / 10);
        radial = -peak * e->alpha * e->alpha * (2.0 / 3 - 0.4 * x * x + pow(x, 4) / 7);
    } else if (e->split) {
        potential = -removed * erf(x) / r;
        radial = (potential + removed * peak * exp(-x * x)) / (r * r);
    } else {
        potential = (erfc(x) - removed) / r;
        radial = (potential + peak * exp(-x * x)) / (r * r);
    }
    for (int end = 0; end < (i == j ? 1 : 2); end++) {
        const int to = end ? j : i;
        const double charge = e->system->charge[end ? i : j];
        e->sums.potential[to] += charge * potential;
        for (int a = 0; a < 3; a++)
            e->sums.field[3 * to + a] += (end ? -1 : 1) * charge * radial * gap[a];
        for (int k = 0; k < 6; k++)
            e->sums.charge_virial[6 * to + k] += charge * radial * gap[row[k]] * gap[column[k]];
    }
}

static void add_images(Ewald *e, int i, int j, double weight) {
    const double cutoff = depth / e->alpha;
    double gap[3], along[3];
    int low[3], high[3], n[3];
    for (int a = 0; a < 3; a++)
        gap[a] = e->system->position[3 * i + a] - e->system->position[3 * j + a];
    for (int d = 0; d < 3; d++) {
        along[d] = dot(e->dual[d], gap);
        const double span = fmax(0.5, cutoff * sqrt(dot(e->dual[d], e->dual[d])));
        low[d] = (int)ceil(along[d] - span);
        high[d] = (int)floor(along[d] + span);
    }
    for (n[0] = low[0]; n[0] <= high[0]; n[0]++)
        for (n[1] = low[1]; n[1] <= high[1]; n[1]++)
            for (n[2] = low[2]; n[2] <= high[2]; n[2]++) {
                double image[3];
                bool nearest = true;
                for (int a = 0; a < 3; a++) {
                    image[a] =
                        gap[a] - n[0] * e->cell[0][a] - n[1] * e->cell[1][a] - n[2] * e->cell[2][a];
                    nearest = nearest && n[a] == lround(along[a]);
                }
                if (dot(image, image) < cutoff * cutoff || (nearest && weight != 1))
                    add_pair(e, i, j, image, nearest ? 1 - weight : 0);
            }
}

static void add_real_space(Ewald *e) {
    const System *system = e->system;
    double *weight = malloc(system->count * sizeof *weight);
    for (int i = 0; i < system->count; i++) {
        for (int j = 0; j <= i; j++)
            weight[j] = j != i;
        for (const fep3m_pair *pair = system->pairs; pair < system->pairs + system->pair_count;
             pair++)
            if (pair->first == i || pair->second == i)
                weight[pair->first + pair->second - i] = pair->weight;
        for (int j = 0; j <= i; j++)
            add_images(e, i, j, weight[j]);
    }
    free(weight);
}

/* One wave vector and its opposite. */
static void add_wave(Ewald *e, const double k[3], double complex *phase) {
    const System *system = e->system;
    const double k2 = dot(k, k), width = 1 / (4 * e->alpha * e->alpha);
    double complex structure = 0;
    for (int i = 0; i < system->count; i++) {
        phase[i] = cexp(I * dot(k, system->position + 3 * i));
        structure += system->charge[i] * conj(phase[i]);
    }
    structure *= 8 * M_PI / e->volume * exp(-k2 * width) / k2;
    double strain[6];
    for (int c = 0; c < 6; c++)
        strain[c] = (c < 3) - 2 * k[row[c]] * k[column[c]] * (1 / k2 + width);
    for (int i = 0; i < system->count; i++) {
        const double complex wave = phase[i] * structure;
        e->sums.potential[i] += creal(wave);
        for (int a = 0; a < 3; a++)
            e->sums.field[3 * i + a] += k[a] * cimag(wave);
        for (int c = 0; c < 6; c++)
            e->sums.charge_virial[6 * i + c] += strain[c] * creal(wave);
    }
}

static void add_reciprocal_space(Ewald *e) {
    const double cutoff = 2 * depth * e->alpha;
    double complex *phase = malloc(e->system->count * sizeof *phase);
    int top[3], n[3];
    for (int d = 0; d < 3; d++)
        top[d] = (int)(cutoff * sqrt(dot(e->cell[d], e->cell[d])) / (2 * M_PI));
    for (n[0] = 0; n[0] <= top[0]; n[0]++)
        for (n[1] = n[0] ? -top[1] : 0; n[1] <= top[1]; n[1]++)
            for (n[2] = n[0] || n[1] ? -top[2] : 1; n[2] <= top[2]; n[2]++) {
                double k[3];
                for (int a = 0; a < 3; a++)
                    k[a] = 2 * M_PI *
                           (n[0] * e->dual[0][a] + n[1] * e->dual[1][a] + n[2] * e->dual[2][a]);
                if (dot(k, k) < cutoff * cutoff)
                    add_wave(e, k, phase);
            }
    free(phase);
}

Sums ewald(const System *system) {
    return ewald_split(system, 0);
}

Sums ewald_split(const System *system, double g) {
    Ewald e = {.system = system, .split = g > 0, .sums = sums_new(system->count)};
    set_lattice(&e);
    e.alpha = g > 0 ? g : 1.5 * pow(system->count, 1.0 / 6) * sqrt(M_PI) / cbrt(e.volume);
    add_real_space(&e);
    add_reciprocal_space(&e);

    double net = 0;
    for (int i = 0; i < system->count; i++)
        net += system->charge[i];
    const double background = -M_PI * net / (e.volume * e.alpha * e.alpha);
    Sums *sums = &e.sums;
    for (int i = 0; i < system->count; i++) {
        const double charge = system->charge[i];
        sums->potential[i] += background;
        sums->energy += 0.5 * charge * sums->potential[i];
        for (int a = 0; a < 3; a++)
            sums->force[3 * i + a] = charge * sums->field[3 * i + a];
        for (int c = 0; c < 6; c++) {
            double *virial = &sums->charge_virial[6 * i + c];
            *virial = 0.5 * charge * (*virial + (c < 3 ? background : 0));
            sums->virial[c] += *virial;
        }
    }
    return e.sums;
}
