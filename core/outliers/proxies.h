/* Chebyshev points in a box, which stand for the charges in it. A distant source's terms are smooth
 * there, so they are made at these points alone, and interpolated. */
#ifndef FEP3M_OUTLIERS_PROXIES_H
#define FEP3M_OUTLIERS_PROXIES_H

#include "outliers/tile.h"
#include "shared/isa.h"

enum { MOST_SIDE = 14, MOST_PROXIES = MOST_SIDE * MOST_SIDE * MOST_SIDE };

typedef struct {
    double centre[3], half[3];
    int side;                                  /* points along each axis */
    double node[MOST_SIDE], weight[MOST_SIDE]; /* of the Lagrange polynomials on [-1, 1] */
    double position[3 * MOST_PROXIES], charge[MOST_PROXIES], sums[SUM_COUNT * MOST_PROXIES];
} Proxies;

/* Sets the box round these charges, no thinner than `least`. */
void proxies_enclose(Proxies *proxies, const Points *points, double least);

/* The side at which the terms of a source at x have the relative error exp(-decay). */
double proxies_side_for(const Proxies *proxies, const double x[3], double decay);

/* Places the points, without charges or sums. */
Points proxies_place(Proxies *proxies, int side, int width);

/* Spreads the tile's charges on the proxies, and adds their sums to the tile's. */
typedef void ProxyKernel(Proxies *proxies, Tile *tile);
ISA_DECLARE(ProxyKernel, proxies_load);
ISA_DECLARE(ProxyKernel, proxies_evaluate);

#endif
