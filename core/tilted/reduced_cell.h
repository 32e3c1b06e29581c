/* A long or flat box within the tilt limit can be sheared far too much for elements. Its lattice
 * then has a cell of shorter vectors, which is rotated to be upper triangular
 * (docs/tilted-cells.md). */
#ifndef FEP3M_TILTED_REDUCED_CELL_H
#define FEP3M_TILTED_REDUCED_CELL_H

#include "shared/domain.h"

typedef struct {
    bool rotated;
    double axis[3][3]; /* row a is the new axis a, in the user's space */
    double *position;  /* the charges', rotated */
} Rotation;

/* Replaces the domain, if that gains enough. An axis that is not periodic stays as it is. */
void reduce_cell(Rotation *rotation, Domain *domain);

/* Makes the charges point to rotated positions. Fails on this rank alone. */
fep3m_code rotate_charges(Rotation *rotation, fep3m_charges *charges, Arena *arena);

/* Takes the sums of shared/cells.h, and the virial, back to the user's space. */
void rotate_back(const Rotation *rotation, double *sums, int64_t count, int width,
                 double virial[6]);

#endif
