#include "walls/chebyshev_series.h"

#include "shared/domain.h"

#include <string.h>

/* Coefficients below this fraction of the largest sample are rounding errors. */
static const double noise = 1e-14;

void series_fitter_init(SeriesFitter *fitter) {
    /* Whole turns are taken out of the angle first, to keep its last digits. */
    for (int m = 0; m < SERIES_SAMPLES; m++)
        for (int i = 0; i < SERIES_SAMPLES; i++)
            fitter->chebyshev[m][i] =
                cos(M_PI_2 / SERIES_SAMPLES * (m * (2 * i + 1) % (4 * SERIES_SAMPLES)));
}

static fep3m_code sample(SeriesFitter *fitter, const fep3m_box *box, int face, double *largest,
                         Status *status) {
    const int a = face / 2, b = face_tangent(face, 0), c = face_tangent(face, 1);
    double x[3];
    x[a] = box->origin[a] + face % 2 * box->length[a];
    for (int i = 0; i < SERIES_SAMPLES; i++)
        for (int j = 0; j < SERIES_SAMPLES; j++) {
            x[b] = box->origin[b] + 0.5 * (1 + fitter->chebyshev[1][i]) * box->length[b];
            x[c] = box->origin[c] + 0.5 * (1 + fitter->chebyshev[1][j]) * box->length[c];
            const double value = box->wall_function[face](box->wall_context, face, x);
            if (!isfinite(value))
                return FAIL(status, FEP3M_ERROR_ARGUMENT,
                            "the wall_function of face %s gives %g at (%g, %g, %g): make it finite "
                            "over the whole face",
                            face_name(face), value, x[0], x[1], x[2]);
            fitter->data[i][j] = value;
            *largest = fmax(*largest, fabs(value));
        }
    return FEP3M_OK;
}

/* From samples to coefficients along the second index, which becomes the first. */
static void transform(const SeriesFitter *fitter, double (*from)[SERIES_SAMPLES],
                      double (*to)[SERIES_SAMPLES]) {
    for (int m = 0; m < SERIES_SAMPLES; m++)
        for (int i = 0; i < SERIES_SAMPLES; i++) {
            double sum = 0;
            for (int j = 0; j < SERIES_SAMPLES; j++)
                sum += fitter->chebyshev[m][j] * from[i][j];
            to[m][i] = sum * (m ? 2 : 1) / SERIES_SAMPLES;
        }
}

/* Keeps every term above the noise, since near an edge even a small misfit makes a large field. */
static void keep_terms(Series *series, const SeriesFitter *fitter, const fep3m_box *box, int face) {
    for (int m = 0; m < SERIES_SAMPLES; m++)
        for (int n = 0; n < SERIES_SAMPLES; n++) {
            const double size = fabs(fitter->data[m][n]);
            const bool fits = m < SERIES_TERMS && n < SERIES_TERMS;
            if (fits)
                series->coefficient[m][n] = fitter->data[m][n];
            if (size <= noise * series->largest)
                continue;
            if (fits) {
                series->terms[0] = m + 1;
                series->terms[1] = n < series->terms[1] ? series->terms[1] : n + 1;
            } else {
                const double wave = 2 * hypot(m / box->length[face_tangent(face, 0)],
                                              n / box->length[face_tangent(face, 1)]);
                series->field_error += size * (face_has_potential(box, face) ? wave : 1);
            }
        }
}

/* Every rank takes the first one's samples, so that all reach the same verdict on them. */
static fep3m_code broadcast_samples(SeriesFitter *fitter, int face, double *largest, MPI_Comm comm,
                                    Status *status) {
    memcpy(fitter->half_done, fitter->data, sizeof fitter->data);
    MPI_Bcast(fitter->data, SERIES_SAMPLES * SERIES_SAMPLES, MPI_DOUBLE, 0, comm);
    MPI_Bcast(largest, 1, MPI_DOUBLE, 0, comm);
    for (int i = 0; i < SERIES_SAMPLES; i++)
        for (int j = 0; j < SERIES_SAMPLES; j++)
            if (fabs(fitter->data[i][j] - fitter->half_done[i][j]) > 1e-10 * *largest)
                status_record(status, FEP3M_ERROR_ARGUMENT,
                              "the ranks disagree on the wall_function of face %s (%.17g against "
                              "%.17g): make it the same on all",
                              face_name(face), fitter->data[i][j], fitter->half_done[i][j]);
    return status_agree(status, comm);
}

fep3m_code series_fit(Series *series, SeriesFitter *fitter, const fep3m_box *box, int face,
                      MPI_Comm comm, Status *status) {
    series->terms[0] = series->terms[1] = 0;
    series->largest = series->field_error = 0;
    if (!box->wall_function[face])
        return FEP3M_OK;
    sample(fitter, box, face, &series->largest, status);
    TRY(broadcast_samples(fitter, face, &series->largest, comm, status));
    transform(fitter, fitter->data, fitter->half_done);
    transform(fitter, fitter->half_done, fitter->data);
    keep_terms(series, fitter, box, face);
    return FEP3M_OK;
}

static double contract(const Series *series, double factor[2][SERIES_TERMS]) {
    double sum = 0;
    for (int m = 0; m < series->terms[0]; m++)
        for (int n = 0; n < series->terms[1]; n++)
            sum += series->coefficient[m][n] * factor[0][m] * factor[1][n];
    return sum;
}

double series_value(const Series *series, const double fraction[2]) {
    double value[2][SERIES_TERMS];
    for (int k = 0; k < 2; k++) {
        if (fraction[k] < 0 || fraction[k] > 1)
            return 0;
        chebyshev_values(fraction[k], series->terms[k], value[k]);
    }
    return contract(series, value);
}

static double chebyshev_mean(int m) {
    return m % 2 ? 0 : 1.0 / (1 - m * m);
}

double series_mean(const Series *series, int first_power, int second_power) {
    double mean[2][SERIES_TERMS];
    for (int k = 0; k < 2; k++)
        for (int m = 0; m < series->terms[k]; m++)
            mean[k][m] =
                (k ? second_power : first_power)
                    ? (chebyshev_mean(m - 1) + 2 * chebyshev_mean(m) + chebyshev_mean(m + 1)) / 4
                    : chebyshev_mean(m);
    return contract(series, mean);
}
