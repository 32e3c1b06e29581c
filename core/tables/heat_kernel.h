/* The heat kernel exp(-t K / M) / M of the infinite line of unit elements, from which every table
 * is cut (docs/method.md, "Tables"). */
#ifndef FEP3M_HEAT_KERNEL_H
#define FEP3M_HEAT_KERNEL_H

#include "shared/bloch.h"
#include "shared/stencil.h"

/* The waves stand for a ring of twice as many elements, which is as good as infinite until the
 * kernel has become the continuum's Gaussian. */
enum { HEAT_WAVES = 48 };

/* All that a table depends on, apart from the shape of the elements. */
typedef struct {
    Basis basis;
    int reach;
    int wide;               /* order of the wide screens, or 0 for compact ones */
    Stencil screen;         /* for wide screens: from moments to loads */
    Bloch wave[HEAT_WAVES]; /* wave j has theta = pi (j + 1/2) / HEAT_WAVES */
} HeatKernel;

/* Fills in the waves of a kernel whose other members are set. */
void heat_solve_waves(HeatKernel *heat);

/* From the moments of screens to the potential that they have spread by `time`, on elements of
 * width `edge`, out to the reach. If `strained`, each wave is
 * weighted by 1 - 2 time lambda, which gives -edge d/d edge of the kernel. */
void heat_stencil(const HeatKernel *heat, double time, double edge, bool strained,
                  Stencil *stencil);

#endif
