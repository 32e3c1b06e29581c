/* The transform of one long axis by FFTW. Every pattern is A cos(theta e) + B sin(theta e) over the
 * elements e, so it takes one harmonic of a real Fourier transform. */
#ifndef FEP3M_TRANSFORM_FAST_H
#define FEP3M_TRANSFORM_FAST_H

#include "shared/layers.h"

/* What joins an element and a wave of one axis, for modes whose degree has this parity. */
typedef double PatternFunction(const void *context, int axis, bool forward, int parity, int element,
                               int wave);

/* The phase that a wave gains over one element: a multiple of pi / period, from 0 to pi. */
typedef double PhaseFunction(const void *context, int axis, int wave);

typedef struct {
    PatternFunction *pattern;
    PhaseFunction *phase;
    const void *context;
    int period[3];
} Patterns;

typedef struct {
    int elements, waves, length;
    int *harmonic;               /* of each wave */
    double (*factor)[2][2][2];   /* [wave][forward][parity]: A and B */
    struct fftw_plan_s *plan[2]; /* back and forward */
    double **buffers;            /* two for each thread */
} FftAxis;

/* Whether that is faster than a dense product. */
bool is_long_axis(int elements, int waves);

/* Fails on this rank alone. */
void fft_axis_init(FftAxis *fft, const Patterns *patterns, int axis, int elements, int waves,
                   int threads, Arena *arena);
void fft_axis_destroy(FftAxis *fft);

/* `count` lines, in either precision. */
typedef struct {
    bool single;
    int count;
    const void *from;
    void *to;
    ptrdiff_t step, next; /* along a line, and between lines */
} Lines;

void fft_axis_run(const FftAxis *fft, bool forward, int parity, const Lines *lines, int thread);

#endif
