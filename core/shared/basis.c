#include "shared/basis.h"

#include <gsl/gsl_sf_legendre.h>
#include <math.h>

/* GSL's quadrature rules allocate, and abort the process when that fails. Newton's method converges
 * from the Chebyshev points within this many steps. */
enum { NEWTON_STEPS = 8 };

static double legendre_slope(int degree, double x) {
    return degree * (gsl_sf_legendre_Pl(degree - 1, x) - x * gsl_sf_legendre_Pl(degree, x)) /
           ((1 - x) * (1 + x));
}

void gauss_legendre(int count, double *node, double *weight) {
    for (int i = 0; 2 * i < count; i++) {
        double x = cos(M_PI * (i + 0.75) / (count + 0.5)), change = 1;
        for (int step = 0; step < NEWTON_STEPS && fabs(change) > 1e-12; step++)
            x -= change = gsl_sf_legendre_Pl(count, x) / legendre_slope(count, x);
        node[i] = (1 - x) / 2;
        node[count - 1 - i] = (1 + x) / 2;
        weight[i] = weight[count - 1 - i] =
            1 / ((1 - x) * (1 + x) * pow(legendre_slope(count, x), 2));
    }
}

/* The inner Lobatto nodes are the extrema of P_order. */
static double lobatto_node(int order, int i) {
    double x = -cos(M_PI * i / order);
    for (int step = 0; step < NEWTON_STEPS; step++)
        x += legendre_slope(order, x) * (1 - x * x) /
             (order * (order + 1) * gsl_sf_legendre_Pl(order, x));
    return (1 + x) / 2;
}

void basis_init(Basis *basis, int order) {
    const int p = order;
    *basis = (Basis){.order = p};
    basis->node[p] = 1;
    for (int i = 1; i < p; i++)
        basis->node[i] = lobatto_node(p, i);

    double slope[MAX_NODES][MAX_NODES]; /* [node][degree] */
    for (int i = 0; i <= p; i++) {
        double value[MAX_NODES];
        gsl_sf_legendre_Pl_deriv_array(p, 2 * basis->node[i] - 1, value, slope[i]);
        basis->mass[i] = 1 / (p * (p + 1) * value[p] * value[p]);
        /* The P_a are orthogonal under the Lobatto rule; it gives P_p the norm 1 / p. */
        for (int a = 0; a <= p; a++)
            basis->legendre[a][i] = basis->mass[i] * value[a] * (a < p ? 2 * a + 1 : p);
    }
    for (int k = 0; k <= p; k++) {
        double gradient[MAX_NODES] = {0};
        for (int i = 0; i <= p; i++)
            for (int a = 0; a <= p; a++)
                gradient[i] += 2 * slope[k][a] * basis->legendre[a][i];
        for (int i = 0; i <= p; i++)
            for (int j = 0; j <= p; j++)
                basis->stiffness[i][j] += basis->mass[k] * gradient[i] * gradient[j];
    }
}
