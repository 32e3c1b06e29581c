/* Sums the screens of each element's charges, as Legendre moments (docs/method.md, "Moments"). */
#ifndef FEP3M_SCREENS_H
#define FEP3M_SCREENS_H

#include "shared/cells.h"
#include "shared/isa.h"
#include "shared/layers.h"
#include "shared/modes.h"
#include "shared/stencil.h"

typedef struct {
    const Mesh *mesh;
    const Modes *modes;
    fep3m_isa isa;
    Image *image[3];
    double *rows; /* the moments of one row of stored elements, [thread][mode][slot] */
    ptrdiff_t stride;
} Screens;

fep3m_code screens_init(Screens *screens, const Mesh *mesh, const Modes *modes, fep3m_isa isa,
                        Arena *arena);

/* Fills a grid over the owned elements, with a halo of the mesh's reach, images included. */
void screens_moments(const Screens *screens, const Cells *cells, const Grid *moments);

/* Fills layers over the owned elements, with the charges times `charge_scale`. */
void screens_owned_moments(const Screens *screens, const Cells *cells, double charge_scale,
                           const Layers *moments);

/* The map from an element's moments to the moments that its wide screen of order `wide` has in it
 * and in its two neighbours (docs/method.md, "Wide screens"). */
void screens_wide_stencil(int wide, Stencil *stencil);

/* The `length` cells from `start` on. */
typedef struct {
    const Modes *modes;
    const Cells *cells;
    double charge_scale;
    const int32_t *start;
    int length;
    void *moments; /* [mode * stride + x], written in whole vectors */
    ptrdiff_t stride;
} MomentsRow;

typedef void MomentsKernel(const MomentsRow *row);
REAL_DECLARE(MomentsKernel, moments_of_row);

#endif
