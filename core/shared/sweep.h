/* Applies sums of tensor products of stencils to a grid, by one sweep along each axis per term. */
#ifndef FEP3M_SWEEP_H
#define FEP3M_SWEEP_H

#include "shared/grid.h"
#include "shared/isa.h"
#include "shared/modes.h"
#include "shared/stencil.h"

typedef struct {
    const Modes *modes;
    fep3m_isa isa;
    int threads;
    ptrdiff_t stride; /* between the planes of the work array */
    double *work;     /* for each thread, one plane for each mode that a sweep can make */
} Sweep;

/* For sources whose planes are no larger than those of `source`. */
bool sweep_init(Sweep *sweep, const Modes *modes, const Grid *source, fep3m_isa isa, int threads,
                Arena *arena);

/* result += factor (sum of terms) source. The source's halo must cover the stencils' reach. */
void sweep_apply(const Sweep *sweep, const SeparableTerm *terms, int term_count, double factor,
                 const Grid *source, const Grid *result);

/* One sweep of `length` consecutive elements, for one line of modes. */
typedef struct {
    const Stencil *stencil;
    ptrdiff_t step; /* between neighbouring elements along the stencil's axis */
    ptrdiff_t length;
    int in_count, out_count;
    const double *in[MAX_NODES];
    double *out[MAX_NODES]; /* with room to round `length` up to SWEEP_CHUNK */
    bool adding;
} SweepLine;
enum { SWEEP_CHUNK = 16 };

typedef void SweepKernel(const SweepLine *line);
ISA_DECLARE(SweepKernel, sweep_line);

#endif
