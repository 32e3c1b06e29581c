/* Sums the screens of each element's charges, as Legendre moments (docs/method.md, "Moments"). */
#ifndef FEP3M_SCREENS_H
#define FEP3M_SCREENS_H

#include "shared/band.h"
#include "shared/cells.h"
#include "shared/grid.h"
#include "shared/isa.h"
#include "shared/modes.h"

typedef struct {
    const Mesh *mesh;
    const Modes *modes;
    fep3m_isa isa;
    Image *image[3];
    double *row; /* the moments of one row of stored elements, [mode][slot] */
    ptrdiff_t stride;
} Screens;

fep3m_code screens_init(Screens *screens, const Mesh *mesh, const Modes *modes, fep3m_isa isa,
                        Arena *arena);

/* Fills a grid over the owned elements, with a halo of the mesh's reach, images included. */
void screens_moments(const Screens *screens, const Cells *cells, const Grid *moments);

/* The map from an element's moments to the moments that its wide screen of order `wide` has in it
 * and in its two neighbours (docs/method.md, "Wide screens"). */
void screens_wide_band(int wide, Band *band);

/* Writes moments[mode * stride + x] for the `length` cells from `start` on, in whole vectors. */
typedef void MomentsKernel(const Modes *modes, const Cells *cells, const int32_t *start, int length,
                           double *moments, ptrdiff_t stride);
ISA_DECLARE(MomentsKernel, moments_of_row);

#endif
