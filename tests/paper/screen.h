/* The library's wide screen of a unit charge, on unit elements. The home element is [0, 1]^3. */
#ifndef PAPER_SCREEN_H
#define PAPER_SCREEN_H

#include "shared/stencil.h"

/* A screen is the product of three of these. */
typedef struct {
    int order;
    double place;                /* of the charge */
    double moment[3][MAX_NODES]; /* Legendre moments in the elements that start at -1, 0 and 1 */
} Section;

Section screen_section(int wide, double place);

/* Zero outside [-1, 2]. */
double screen_density(const Section *section, double x);

/* The charge's potential less its screen's, in the continuum, at `gap` from the charge. */
double screen_short_range(const Section section[3], const double gap[3]);

/* The size of the short-range potential at this distance, in 42 directions from charges on a grid
 * over the element. Symmetry leaves 84 different positions for 7 `levels`. */
typedef struct {
    double mean, most;
} Decay;

Decay screen_decay(int wide, int levels, double distance);

/* The largest difference between a screen's finite element potential and its true one, over the
 * largest true one, along a ray from the charge. */
double screen_mesh_error(int wide);

#endif
