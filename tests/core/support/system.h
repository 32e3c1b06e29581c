/* Seeded systems of charges, and their sums, for tests. */
#ifndef TEST_SYSTEM_H
#define TEST_SYSTEM_H

#include "fep3m.h"

#include <stdbool.h>

typedef struct {
    int count, pair_count;
    fep3m_box box;
    double *position, *charge;
    fep3m_pair *pairs;
} System;

/* The arrays lie in one block, which starts with the potentials. */
enum { SUMS_PER_CHARGE = 13 };
typedef struct {
    int count;
    double *potential, *field, *force, *charge_virial;
    double energy, virial[6], wall_charge[6];
} Sums;

/* Uniform on [0, 1). */
double random_next(uint64_t *state);

/* Zeroed positions and charges, with room for one pair per charge. */
System system_new(int count, double lx, double ly, double lz);
void system_free(System *system);

/* Opens both faces of each axis d for which bit d of `axes` is set. */
void system_open(System *system, int axes);

/* Charges of +1 and -1 in turn, placed at random. */
System system_random(int count, double lx, double ly, double lz, uint64_t seed);

/* Neutral three-site molecules of water's size and density, with their inner pairs excluded. */
System system_water(int molecules, uint64_t seed);

/* `cells`^3 cubic cells of edge 1, each with these sites: rows of x, y, z and charge. */
System system_crystal(const double (*sites)[4], int site_count, int cells);

Sums sums_new(int count);
void sums_free(Sums *sums);

/* The RMS over entries of the distance between two arrays of `width` numbers per entry. */
double rms_difference(const double *left, const double *right, int count, int width);

#endif
