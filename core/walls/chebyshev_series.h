/* Data that vary over a face, as Chebyshev series in the face's two coordinates. */
#ifndef FEP3M_CHEBYSHEV_SERIES_H
#define FEP3M_CHEBYSHEV_SERIES_H

#include "shared/status.h"
#include "walls/heat_line.h"

/* Per axis. The samples beyond the terms show whether the series has converged. */
enum { SERIES_TERMS = 96, SERIES_SAMPLES = 128 };

typedef struct {
    int terms[2];       /* along each tangent; 0 if the face has no function */
    double largest;     /* sample */
    double field_error; /* an estimate of what the dropped terms would add to the field */
    double coefficient[SERIES_TERMS][SERIES_TERMS];
} Series;

/* Room for fitting. */
typedef struct {
    double chebyshev[SERIES_SAMPLES][SERIES_SAMPLES]; /* by degree, then sample */
    double data[SERIES_SAMPLES][SERIES_SAMPLES], half_done[SERIES_SAMPLES][SERIES_SAMPLES];
} SeriesFitter;

/* The first `count` Chebyshev polynomials of the interval from 0 to 1. */
static inline void chebyshev_values(double fraction, int count, double *value) {
    const double x = 2 * fraction - 1;
    for (int m = 0; m < count; m++)
        value[m] = m == 0 ? 1 : m == 1 ? x : 2 * x * value[m - 1] - value[m - 2];
}

void series_fitter_init(SeriesFitter *fitter);

/* Collective. Samples the face's wall_function, if it has one. */
fep3m_code series_fit(Series *series, SeriesFitter *fitter, const fep3m_box *box, int face,
                      MPI_Comm comm, Status *status);

/* At these fractions of the face's two edges; zero beyond them. */
double series_value(const Series *series, const double fraction[2]);

/* The mean over the face, weighted by the fraction of each edge to the given power, 0 or 1. */
double series_mean(const Series *series, int first_power, int second_power);

#endif
