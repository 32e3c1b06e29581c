#include "line.h"

#include <gsl/gsl_eigen.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_sf_legendre.h>
#include <math.h>

/* On [0, 1]. The inner nodes are the roots of x P_p - P_(p-1), whose slope is (p + 1) P_p. */
static void lobatto_rule(int p, double *node, double *weight) {
    for (int i = 0; i <= p; i++) {
        double x = -cos(M_PI * i / p);
        for (int step = 0; step < 20 && i > 0 && i < p; step++)
            x -= (x - gsl_sf_legendre_Pl(p - 1, x) / gsl_sf_legendre_Pl(p, x)) / (p + 1);
        node[i] = (x + 1) / 2;
        weight[i] = 1 / (p * (p + 1) * pow(gsl_sf_legendre_Pl(p, x), 2));
    }
}

/* The Lagrange polynomial of node i, less the factor for node `omitted`, which may be i. */
static double lagrange(const double *node, int count, int i, int omitted, double x) {
    double value = 1;
    for (int j = 0; j < count; j++)
        if (j != i && j != omitted)
            value *= (x - node[j]) / (node[i] - node[j]);
    return value;
}

static double lagrange_slope(const double *node, int count, int i, double x) {
    double slope = 0;
    for (int j = 0; j < count; j++)
        if (j != i)
            slope += lagrange(node, count, i, j, x) / (node[i] - node[j]);
    return slope;
}

static void diagonalise(Line *line) {
    const int n = line->inner;
    double scaled[LINE_ROOM][LINE_ROOM];
    for (int i = 1; i <= n; i++)
        for (int j = 1; j <= n; j++)
            scaled[i - 1][j - 1] = line->stiffness[i][j] / sqrt(line->mass[i] * line->mass[j]);
    gsl_matrix_view matrix = gsl_matrix_view_array_with_tda(*scaled, n, n, LINE_ROOM);
    gsl_matrix_view modes = gsl_matrix_view_array_with_tda(*line->mode, n, n, LINE_ROOM);
    gsl_vector_view lambda = gsl_vector_view_array(line->lambda, n);
    gsl_eigen_symmv_workspace *workspace = gsl_eigen_symmv_alloc(n);
    gsl_eigen_symmv(&matrix.matrix, &lambda.vector, &modes.matrix, workspace);
    gsl_eigen_symmv_free(workspace);
    for (int i = 1; i <= n; i++)
        for (int k = 0; k < n; k++)
            line->mode[i - 1][k] /= sqrt(line->mass[i]);
}

void line_init(Line *line, int order) {
    /* Elements on either side of home. The mesh's potential nears the continuum's, which gives the
     * boundary values, the sooner the higher the order. */
    const int p = order, side = 3 + 30 / p;
    *line = (Line){.order = p, .inner = (2 * side + 1) * p - 1, .home = side * p};
    double node[ELEMENT_ROOM], weight[ELEMENT_ROOM];
    lobatto_rule(p, node, weight);
    for (int element = -side, first = 0; element <= side; element++, first += p)
        for (int i = 0; i <= p; i++) {
            line->place[first + i] = element + node[i];
            line->mass[first + i] += weight[i];
            for (int j = 0; j <= p; j++)
                for (int k = 0; k <= p; k++)
                    line->stiffness[first + i][first + j] +=
                        weight[k] * lagrange_slope(node, p + 1, i, node[k]) *
                        lagrange_slope(node, p + 1, j, node[k]);
        }
    diagonalise(line);
}

/* The paper's omega_i: continuous, so those of the two end nodes run on into a neighbour. */
static double omega(const double *node, int wide, int i, double x) {
    if (x < 0)
        return i == 0 ? lagrange(node, wide + 1, wide, wide, x + 1) : 0;
    if (x > 1)
        return i == wide ? lagrange(node, wide + 1, 0, 0, x - 1) : 0;
    return lagrange(node, wide + 1, i, i, x);
}

/* The paper's moment system. The lumped mass integrates its entries, and the loads, exactly. */
static void load_wide_screen(const Line *line, int wide, int charge_node, LineScreen *screen) {
    const int n = wide + 1, first = line->home - line->order, last = line->home + 2 * line->order;
    double node[ELEMENT_ROOM] = {0}, weight[ELEMENT_ROOM];
    lobatto_rule(wide, node, weight);
    screen->charge_place = node[charge_node];

    double moment[ELEMENT_ROOM * ELEMENT_ROOM] = {0}, coefficient[ELEMENT_ROOM] = {1};
    for (int k = first; k <= last; k++)
        for (int l = 0; l < n; l++)
            for (int i = 0; i < n; i++)
                moment[l * n + i] += line->mass[k] * omega(node, wide, i, line->place[k]) *
                                     pow(line->place[k] - screen->charge_place, l);
    gsl_matrix_view matrix = gsl_matrix_view_array(moment, n, n);
    gsl_vector_view solution = gsl_vector_view_array(coefficient, n);
    gsl_linalg_HH_svx(&matrix.matrix, &solution.vector);
    for (int k = first; k <= last; k++)
        for (int i = 0; i < n; i++)
            screen->load[k] +=
                line->mass[k] * coefficient[i] * omega(node, wide, i, line->place[k]);
}

void line_screen(const Line *line, int wide, int node, LineScreen *screen) {
    if (!wide) {
        const double place = line->place[line->home + node];
        *screen = (LineScreen){place, .poles = 1, .pole_place = {place}, .pole_charge = {1}};
        screen->load[line->home + node] = 1;
        return;
    }
    *screen = (LineScreen){.poles = POLE_ROOM};
    load_wide_screen(line, wide, node, screen);
    for (int j = 0; j < POLE_ROOM; j++)
        screen->pole_place[j] = 0.5 + 1.5 * cos(M_PI * (j + 0.5) / POLE_ROOM);
    for (int j = 0; j < POLE_ROOM; j++)
        for (int k = 1; k <= line->inner; k++)
            screen->pole_charge[j] +=
                screen->load[k] * lagrange(screen->pole_place, POLE_ROOM, j, j, line->place[k]);
}
