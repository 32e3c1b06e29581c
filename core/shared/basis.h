/* The one-dimensional element of unit width (docs/method.md, "Elements"). */
#ifndef FEP3M_BASIS_H
#define FEP3M_BASIS_H

/* Users may ask for order 8; the check of the accuracy runs two orders higher. */
enum { MAX_ORDER = 10, MAX_NODES = MAX_ORDER + 1 };

/* Lagrange polynomials phi_i on the Gauss-Lobatto nodes of [0, 1]. An element of width h has mass
 * `h mass` and stiffness `stiffness / h`. */
typedef struct {
    int order;
    double node[MAX_NODES];
    double mass[MAX_NODES]; /* lumped */
    double stiffness[MAX_NODES][MAX_NODES];
    double legendre[MAX_NODES][MAX_NODES]; /* phi_i(x) = sum_a legendre[a][i] P_a(2 x - 1) */
} Basis;

/* For an order from 1 to MAX_ORDER. */
void basis_init(Basis *basis, int order);

/* Gauss-Legendre nodes (ascending) and weights on [0, 1]. */
void gauss_legendre(int count, double *node, double *weight);

#endif
