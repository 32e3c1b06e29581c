/* The kernels that the mesh can apply to moments (docs/method.md, "Virial"). Each is defined here
 * by the finite element operator A = A_x + A_y + A_z, its mass M and its inverse G, and stands
 * beside the function of the separation r that it approximates, times 4 pi. */
#ifndef FEP3M_RESPONSE_H
#define FEP3M_RESPONSE_H

typedef enum {
    RESPONSE_POTENTIAL, /* G: 1 / r */
    RESPONSE_STRAIN_X,  /* G - 2 G A_x G: x^2 / r^3 */
    RESPONSE_STRAIN_Y,  /* G - 2 G A_y G: y^2 / r^3 */
    RESPONSE_SHEAR,     /* 2 G M G: -r, up to a constant; d2/dx dy of it is x y / r^3 */
    RESPONSE_COUNT
} Response;

#endif
