/* The one-dimensional moment system of the paper's screens. */
#include "screens/screens.h"

#include <gsl/gsl_linalg.h>

/* P_0 to P_order at any x; GSL's own function refuses |x| > 1. */
static void legendre_anywhere(int order, double x, double *value) {
    value[0] = 1;
    value[1] = x;
    for (int a = 1; a < order; a++)
        value[a + 1] = ((2 * a + 1) * x * value[a] - a * value[a - 1]) / (a + 1);
}

/* Screen function i is the continuous Lagrange function of node i, so the two end functions run on
 * into a neighbour. This is the node that it has in the element `side` places on, or -1. */
static int node_in(int side, int i, int order) {
    return side == 0 ? i : side < 0 && i == 0 ? order : side > 0 && i == order ? 0 : -1;
}

/* moment[l][i], packed: the integral of screen function i times the home element's P_l. */
static void moment_matrix(const Basis *basis, double *moment) {
    const int n = basis->order + 1;
    double node[MAX_NODES], weight[MAX_NODES];
    gauss_legendre(n, node, weight);
    for (int side = -1; side <= 1; side++)
        for (int k = 0; k < n; k++) {
            double local[MAX_NODES], home[MAX_NODES];
            legendre_anywhere(n - 1, 2 * node[k] - 1, local);
            legendre_anywhere(n - 1, 2 * (node[k] + side) - 1, home);
            for (int i = 0; i < n; i++) {
                const int j = node_in(side, i, n - 1);
                for (int a = 0; a < n && j >= 0; a++)
                    for (int l = 0; l < n; l++)
                        moment[l * n + i] += weight[k] * basis->legendre[a][j] * local[a] * home[l];
            }
        }
}

void screens_wide_stencil(int wide, Stencil *stencil) {
    const int n = wide + 1;
    Basis basis;
    basis_init(&basis, wide);
    double moment[MAX_NODES * MAX_NODES] = {0}, coefficient[MAX_NODES * MAX_NODES];
    moment_matrix(&basis, moment);

    /* GSL's LU decomposition allocates, and aborts when that fails; its QR does not. */
    double reflections[MAX_NODES];
    gsl_vector_view tau = gsl_vector_view_array(reflections, n);
    gsl_matrix_view matrix = gsl_matrix_view_array(moment, n, n);
    gsl_matrix_view inverse = gsl_matrix_view_array(coefficient, n, n);
    gsl_linalg_QR_decomp(&matrix.matrix, &tau.vector);
    gsl_matrix_set_identity(&inverse.matrix);
    for (int j = 0; j < n; j++) {
        gsl_vector_view column = gsl_matrix_column(&inverse.matrix, j);
        gsl_linalg_QR_svx(&matrix.matrix, &tau.vector, &column.vector);
    }

    /* A screen at home d places on reaches this element as its side -d. */
    *stencil = (Stencil){.reach = 1};
    for (int d = 0; d <= 1; d++)
        for (int i = 0; i < n; i++) {
            const int j = node_in(-d, i, wide);
            for (int out = 0; out < n && j >= 0; out++)
                for (int in = 0; in < n; in++)
                    stencil->block[d][out][in] +=
                        basis.legendre[out][j] / (2 * out + 1) * coefficient[i * n + in];
        }
}
