#include "shared/basis.h"

#include <gsl/gsl_integration.h>
#include <gsl/gsl_sf_legendre.h>

static void copy_rule(gsl_integration_fixed_workspace *rule, double *node, double *weight) {
    for (size_t i = 0; i < gsl_integration_fixed_n(rule); i++) {
        node[i] = gsl_integration_fixed_nodes(rule)[i];
        weight[i] = gsl_integration_fixed_weights(rule)[i];
    }
    gsl_integration_fixed_free(rule);
}

void gauss_legendre(int count, double *node, double *weight) {
    copy_rule(gsl_integration_fixed_alloc(gsl_integration_fixed_legendre, count, 0, 1, 0, 0), node,
              weight);
}

void basis_init(Basis *basis, int order) {
    const int p = order;
    *basis = (Basis){.order = p};
    basis->node[p] = 1;
    if (p > 1) /* the inner Lobatto nodes are those of the Jacobi (1, 1) rule */
        copy_rule(gsl_integration_fixed_alloc(gsl_integration_fixed_jacobi, p - 1, 0, 1, 1, 1),
                  basis->node + 1, basis->mass + 1);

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
