#include "system.h"

#include <math.h>
#include <stdlib.h>

double random_next(uint64_t *state) {
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (double)(*state >> 11) * 0x1p-53;
}

System system_new(int count, double lx, double ly, double lz) {
    return (System){.count = count,
                    .box = {.size = sizeof(fep3m_box), .length = {lx, ly, lz}},
                    .position = calloc(3 * (size_t)count + 1, sizeof(double)),
                    .charge = calloc((size_t)count + 1, sizeof(double)),
                    .pairs = calloc((size_t)count + 1, sizeof(fep3m_pair))};
}

void system_free(System *system) {
    free(system->position);
    free(system->charge);
    free(system->pairs);
}

void system_open(System *system, int axes) {
    for (int face = 0; face < 6; face++)
        if (axes >> face / 2 & 1)
            system->box.boundary[face] = FEP3M_OPEN;
}

System system_random(int count, double lx, double ly, double lz, uint64_t seed) {
    System system = system_new(count, lx, ly, lz);
    random_next(&seed);
    for (int i = 0; i < count; i++) {
        system.charge[i] = i % 2 ? -1 : 1;
        for (int a = 0; a < 3; a++)
            system.position[3 * i + a] = system.box.length[a] * random_next(&seed);
    }
    return system;
}

System system_water(int molecules, uint64_t seed) {
    const int side = (int)ceil(cbrt(molecules) - 1e-9);
    const double spacing = 3.1, length = side * spacing;
    System system = system_new(3 * molecules, length, length, length);
    for (int m = 0; m < molecules; m++) {
        double *oxygen = system.position + 9 * m;
        const int site[3] = {m % side, m / side % side, m / side / side};
        for (int a = 0; a < 3; a++)
            oxygen[a] = spacing * site[a] + 0.8 * random_next(&seed);
        system.charge[3 * m] = -0.8476;
        const double turn = 2 * M_PI * random_next(&seed), tip = M_PI * random_next(&seed);
        for (int h = 1; h <= 2; h++) {
            const double polar = tip + 1.9106 * h;
            const double bond[3] = {sin(polar) * cos(turn), sin(polar) * sin(turn), cos(polar)};
            for (int a = 0; a < 3; a++)
                oxygen[3 * h + a] = oxygen[a] + bond[a];
            system.charge[3 * m + h] = 0.4238;
        }
        for (int k = 0; k < 3; k++)
            system.pairs[system.pair_count++] = (fep3m_pair){3 * m + k, 3 * m + (k + 1) % 3, 0};
    }
    return system;
}

System system_crystal(const double (*sites)[4], int site_count, int cells) {
    System system = system_new(site_count * cells * cells * cells, cells, cells, cells);
    for (int i = 0; i < system.count; i++) {
        const int cell = i / site_count;
        const int corner[3] = {cell % cells, cell / cells % cells, cell / cells / cells};
        for (int a = 0; a < 3; a++)
            system.position[3 * i + a] = corner[a] + sites[i % site_count][a];
        system.charge[i] = sites[i % site_count][3];
    }
    return system;
}

Sums sums_new(int count) {
    double *all = calloc(SUMS_PER_CHARGE * (size_t)count + 1, sizeof(double));
    return (Sums){.count = count,
                  .potential = all,
                  .field = all + count,
                  .force = all + 4 * count,
                  .charge_virial = all + 7 * count};
}

void sums_free(Sums *sums) {
    free(sums->potential);
}

double rms_difference(const double *left, const double *right, int count, int width) {
    double total = 0;
    for (int i = 0; i < count * width; i++)
        total += (left[i] - right[i]) * (left[i] - right[i]);
    return sqrt(total / count);
}
