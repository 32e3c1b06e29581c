/* The kernels that the mesh can apply to moments (docs/method.md, "Virial").
 *
 * Each is defined here by the finite element operator A = A_xx + A_yy + A_zz, its mass M and its
 * inverse G, where u . A_ab v is the symmetric part of the integral of du/dx_a dv/dx_b. It stands
 * beside the function of the separation r that it approximates, times 4 pi. */
#ifndef FEP3M_RESPONSE_H
#define FEP3M_RESPONSE_H

#include <stdbool.h>

typedef enum {
    RESPONSE_POTENTIAL, /* G: 1 / r */
    RESPONSE_XX,        /* G - 2 G A_xx G: x^2 / r^3 */
    RESPONSE_YY,        /* G - 2 G A_yy G: y^2 / r^3 */
    RESPONSE_ZZ,        /* G - 2 G A_zz G: z^2 / r^3 */
    /* On tilted elements only: */
    RESPONSE_XY, /* -2 G A_xy G: x y / r^3 */
    RESPONSE_XZ,
    RESPONSE_YZ,
    /* On rectangular elements only, since one pass gives all three shear components: */
    RESPONSE_SHEAR, /* 2 G M G: -r, whose d2/dx dy is x y / r^3; only mixed derivatives count */
    RESPONSE_COUNT
} Response;

/* A form is moments . result. Those of the first four responses give the virial's diagonal, and on
 * tilted elements three more give the rest. */
enum { FORMS = RESPONSE_ZZ + 1, TENSOR_FORMS = RESPONSE_YZ + 1 };

/* The axis along which a response stretches the elements, or -1. */
static inline int stretched_axis(Response response) {
    return response >= RESPONSE_XX && response <= RESPONSE_ZZ ? (int)(response - RESPONSE_XX) : -1;
}

/* Solvers and tables are given a flag that may change between evaluations, or null. While it is
 * set, they take no shortcut whose error jumps as the charges or the box move. */
static inline bool must_be_smooth(const bool *flag) {
    return flag && *flag;
}

#endif
