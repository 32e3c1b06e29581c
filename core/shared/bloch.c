#include "shared/bloch.h"

#include "shared/eigen.h"

#include <complex.h>
#include <math.h>

/* A solution can be chosen so that mirror-image nodes hold conjugate values. Those node vectors,
 * with the phase theta between the two ends, form a real space: this is its M-orthonormal basis. */
static void mirror_basis(const Basis *basis, double theta, double complex vector[][MAX_NODES]) {
    const int p = basis->order;
    for (int j = 0; j < p; j++) {
        const int node = (j + 1) / 2;
        const double complex value = j == 0 ? cexp(-0.5 * I * theta) : j % 2 ? 1 : I;
        const double norm = sqrt(basis->mass[node] * (2 * node == p ? 1 : 2));
        for (int i = 0; i <= p; i++)
            vector[j][i] = i == node ? value / norm : i == p - node ? conj(value) / norm : 0;
    }
}

void bloch_solve(const Basis *basis, double theta, Bloch *bloch) {
    const int p = basis->order;
    double complex vector[MAX_ORDER][MAX_NODES];
    mirror_basis(basis, theta, vector);

    double stiffness[MAX_ORDER * MAX_ORDER] = {0}, solution[MAX_ORDER * MAX_ORDER];
    for (int j = 0; j < p; j++)
        for (int l = 0; l < p; l++)
            for (int i = 0; i <= p; i++)
                for (int k = 0; k <= p && vector[j][i] != 0; k++)
                    stiffness[j * p + l] +=
                        basis->stiffness[i][k] * creal(conj(vector[j][i]) * vector[l][k]);

    *bloch = (Bloch){0};
    double scratch[4 * MAX_ORDER];
    eigen_symmetric(p, stiffness, bloch->lambda, solution, scratch);

    /* Rounding would swamp the smallest lambda, which equals theta^2 to order 2p + 2. */
    if (pow(theta / M_PI / 2, 2 * p) < 1e-13)
        bloch->lambda[0] = theta * theta;
    for (int band = 0; band < p; band++)
        for (int i = 0; i <= p; i++) {
            double complex value = 0;
            for (int j = 0; j < p; j++)
                value += solution[j * p + band] * vector[j][i];
            for (int a = 0; a <= p; a++)
                bloch->amplitude[band][a] +=
                    basis->legendre[a][i] * (a % 2 ? cimag(value) : creal(value));
        }
}
