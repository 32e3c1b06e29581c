#include "transform/fft.h"

#include <fftw3.h>
#include <math.h>
#include <string.h>

enum { BATCH = 8 /* lines */, SHORTEST_FAST = 100 };

/* FFTW's planner is not reentrant. */
#ifdef _OPENMP
#define ONE_AT_A_TIME PRAGMA(omp critical(fep3m_fftw))
#else
#define ONE_AT_A_TIME
#endif

bool is_long_axis(int elements, int waves) {
    return (double)elements * waves >= SHORTEST_FAST * ((double)elements + waves);
}

static size_t harmonics_of(const FftAxis *fft) {
    return fft->length / 2 + 1;
}

static void fit_wave(FftAxis *fft, const Patterns *patterns, int axis, int wave) {
    const double theta = patterns->phase(patterns->context, axis, wave);
    const int harmonic = fft->harmonic[wave] = (int)lround(theta * fft->length / (2 * M_PI));
    const bool has_sine = harmonic > 0 && 2 * harmonic < fft->length;
    const int quarter = has_sine && theta < 1 ? (int)lround(M_PI_2 / theta) : 1;
    for (int forward = 0; forward < 2; forward++)
        for (int parity = 0; parity < 2; parity++) {
            const double a = patterns->pattern(patterns->context, axis, forward, parity, 0, wave);
            const double later =
                patterns->pattern(patterns->context, axis, forward, parity, quarter, wave);
            /* Going back, FFTW adds the conjugate harmonic, where there is one. */
            const double scale = !forward && has_sine ? 0.5 : 1;
            double *factor = fft->factor[wave][forward][parity];
            factor[0] = scale * a;
            factor[1] =
                has_sine ? scale * (later - a * cos(theta * quarter)) / sin(theta * quarter) : 0;
        }
}

void fft_axis_init(FftAxis *fft, const Patterns *patterns, int axis, int elements, int waves,
                   int threads, Arena *arena) {
    const int period = patterns->period[axis];
    const bool odd = lround(patterns->phase(patterns->context, axis, 0) * period / M_PI) % 2;
    *fft = (FftAxis){elements,
                     waves,
                     odd ? 2 * period : period,
                     ARENA_NEW(arena, int, waves),
                     arena_new(arena, waves, sizeof *fft->factor),
                     .buffers = ARENA_NEW(arena, double *, 2 * (size_t)threads)};
    for (int k = 0; k < 2 * threads && fft->buffers; k++)
        fft->buffers[k] = ARENA_NEW(arena, double, 2 * harmonics_of(fft) * BATCH);
    if (arena->status->code != FEP3M_OK || !fft->buffers)
        return;
    for (int wave = 0; wave < waves; wave++)
        fit_wave(fft, patterns, axis, wave);
    double *values = fft->buffers[0];
    fftw_complex *spectrum = (fftw_complex *)fft->buffers[1];
    const int *length = &fft->length, harmonics = (int)harmonics_of(fft);
    ONE_AT_A_TIME {
        fft->plan[true] = fftw_plan_many_dft_r2c(1, length, BATCH, values, NULL, 1, *length,
                                                 spectrum, NULL, 1, harmonics, FFTW_ESTIMATE);
        fft->plan[false] = fftw_plan_many_dft_c2r(1, length, BATCH, spectrum, NULL, 1, harmonics,
                                                  values, NULL, 1, *length, FFTW_ESTIMATE);
    }
}

void fft_axis_destroy(FftAxis *fft) {
    ONE_AT_A_TIME for (int k = 0; k < 2; k++) {
        if (fft->plan[k])
            fftw_destroy_plan(fft->plan[k]);
    }
}

static void run_forward(const FftAxis *fft, int parity, const Lines *lines, double *values,
                        fftw_complex *spectrum) {
    memset(values, 0, (size_t)BATCH * fft->length * sizeof *values);
    for (int e = 0; e < fft->elements; e++)
        for (int i = 0; i < lines->count; i++)
            values[i * fft->length + e] =
                real_get(lines->from, lines->single, e * lines->step + i * lines->next);
    fftw_execute_dft_r2c(fft->plan[true], values, spectrum);
    for (int wave = 0; wave < fft->waves; wave++) {
        const double *factor = fft->factor[wave][true][parity];
        for (int i = 0; i < lines->count; i++) {
            const double *value = spectrum[i * harmonics_of(fft) + fft->harmonic[wave]];
            real_put(lines->to, lines->single, wave * lines->step + i * lines->next,
                     factor[0] * value[0] - factor[1] * value[1]);
        }
    }
}

static void run_back(const FftAxis *fft, int parity, const Lines *lines, double *values,
                     fftw_complex *spectrum) {
    memset(spectrum, 0, BATCH * harmonics_of(fft) * sizeof *spectrum);
    for (int wave = 0; wave < fft->waves; wave++) {
        const double *factor = fft->factor[wave][false][parity];
        for (int i = 0; i < lines->count; i++) {
            double *value = spectrum[i * harmonics_of(fft) + fft->harmonic[wave]];
            const double given =
                real_get(lines->from, lines->single, wave * lines->step + i * lines->next);
            value[0] += factor[0] * given;
            value[1] -= factor[1] * given;
        }
    }
    fftw_execute_dft_c2r(fft->plan[false], spectrum, values);
    for (int e = 0; e < fft->elements; e++)
        for (int i = 0; i < lines->count; i++)
            real_put(lines->to, lines->single, e * lines->step + i * lines->next,
                     values[i * fft->length + e]);
}

void fft_axis_run(const FftAxis *fft, bool forward, int parity, const Lines *lines, int thread) {
    double *const *buffers = fft->buffers + 2 * thread;
    for (int first = 0; first < lines->count; first += BATCH) {
        Lines batch = *lines;
        batch.count = lines->count - first < BATCH ? lines->count - first : BATCH;
        batch.from = real_at(lines->from, lines->single, first * lines->next);
        batch.to = real_at(lines->to, lines->single, first * lines->next);
        (forward ? run_forward : run_back)(fft, parity, &batch, buffers[0],
                                           (fftw_complex *)buffers[1]);
    }
}
