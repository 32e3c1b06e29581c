/* Evaluates the mesh's polynomials at the charges (docs/method.md, "Evaluation"). */
#ifndef FEP3M_EVALUATE_H
#define FEP3M_EVALUATE_H

#include "shared/cells.h"
#include "shared/grid.h"
#include "shared/isa.h"
#include "shared/modes.h"
#include "shared/shape.h"

typedef struct {
    const Mesh *mesh;
    const Modes *modes;
    const Shape *shape;
    const Cells *cells;
    fep3m_isa isa;
    double factor;
    double *value;        /* gains factor times the polynomial, unless null */
    double *const *field; /* three arrays that gain -factor times its gradient, unless null */
} Evaluation;

/* For the charges of the grid's block, whose corner is the cell `first`. */
void evaluate(const Evaluation *evaluation, const Grid *polynomials, size_t first);

/* to = d2/dx_a dx_b of `from`, for two different axes of rectangular elements. */
void evaluate_mixed_derivative(const Modes *modes, const Shape *shape, int a, int b,
                               const Grid *from, const Grid *to);

/* For the `length` cells from `start` on, with coefficients at coefficient[mode * stride + x]. */
typedef void EvaluateKernel(const Evaluation *evaluation, const int32_t *start, int length,
                            const double *coefficient, ptrdiff_t stride);
ISA_DECLARE(EvaluateKernel, evaluate_row);

#endif
