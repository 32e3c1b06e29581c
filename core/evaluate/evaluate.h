/* Evaluates the mesh's polynomials at the charges (docs/method.md, "Evaluation"). */
#ifndef FEP3M_EVALUATE_H
#define FEP3M_EVALUATE_H

#include "shared/cells.h"
#include "shared/isa.h"
#include "shared/layers.h"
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
    /* Unless null, three arrays that gain that value too, each times its weight. */
    double *const *diagonal;
    double diagonal_weight[3];
    /* Or, on rectangular elements, factor times the derivatives xy, xz and yz, for one of: */
    double *const *mixed; /* three arrays that gain them */
    double *mixed_total;  /* three totals that gain them times the charges */
} Evaluation;

/* For the charges of a block of `count` elements, whose corner is the cell `first`. */
void evaluate(const Evaluation *evaluation, const Layers *polynomials, const int count[3],
              size_t first);

/* For the `length` cells from `start` on, with coefficients at [mode * stride + x]. */
typedef void EvaluateKernel(const Evaluation *evaluation, const int32_t *start, int length,
                            const void *coefficients, ptrdiff_t stride, double mixed_total[3]);
REAL_DECLARE(EvaluateKernel, evaluate_row);

#endif
