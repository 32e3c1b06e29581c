#include "bounds.h"

#include "suite.h"

#include <gsl/gsl_statistics_double.h>
#include <stdlib.h>

/* The median distance to the sixth neighbour, which in a cubic lattice is the spacing. */
static double sixth_neighbour(const double *const *positions, size_t count) {
    enum { NEIGHBOUR = 6 };
    if (count <= NEIGHBOUR)
        return INFINITY;
    double *sixth = calloc(2 * count, sizeof *sixth), *squares = sixth + count;
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < count; j++) {
            const double *x = positions[i], *y = positions[j];
            squares[j] = pow(x[0] - y[0], 2) + pow(x[1] - y[1], 2) + pow(x[2] - y[2], 2);
        }
        sixth[i] = sqrt(gsl_stats_select(squares, 1, count, NEIGHBOUR));
    }
    const double median = gsl_stats_median(sixth, 1, count);
    free(sixth);
    return median;
}

/* Weak charges cause no error, so the mesh need not resolve them. */
static double spacing_of(const System *system) {
    double strongest = 0;
    for (int i = 0; i < system->count; i++)
        strongest = fmax(strongest, fabs(system->charge[i]));
    const double **strong = calloc(system->count + 1, sizeof *strong);
    int count = 0;
    for (int i = 0; i < system->count; i++)
        if (fabs(system->charge[i]) >= strongest / 10)
            strong[count++] = system->position + 3 * i;
    const double *length = system->box.length;
    const double spacing =
        fmin(sixth_neighbour(strong, count), cbrt(length[0] * length[1] * length[2] / count));
    free(strong);
    return spacing;
}

double energy_bound(const System *system, double accuracy) {
    return accuracy * spacing_of(system) * fmax(system->count, 10) / 10;
}

double virial_bound(const System *system, double accuracy) {
    return accuracy * spacing_of(system) * (2.5 * sqrt(system->count) + system->count / 30.0);
}

double charge_virial_bound(const System *system, double accuracy) {
    return 3 * accuracy * spacing_of(system);
}

void check_virial(const System *system, const double found[6], const double exact[6],
                  double accuracy, bool trace_is_energy) {
    const double bound = virial_bound(system, accuracy);
    double virial_trace_error = 0;
    for (int k = 0; k < 6; k++) {
        const double virial_error = found[k] - exact[k];
        assert_near(virial_error, 0, bound);
        virial_trace_error += k < 3 ? virial_error : 0;
    }
    if (trace_is_energy)
        assert_near(virial_trace_error, 0, energy_bound(system, accuracy));
}

void check_sums(const System *system, const Sums *found, const Sums *exact, double accuracy) {
    assert_at_most(rms_difference(found->force, exact->force, system->count, 3), accuracy);
    assert_near(found->energy, exact->energy, energy_bound(system, accuracy));
    check_virial(system, found->virial, exact->virial, accuracy, true);
}
