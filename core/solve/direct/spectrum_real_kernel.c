#include "solve/direct/bands.h"
#include "solve/direct/symbols.h"

#ifdef __SSE2__
#include <immintrin.h>
#endif

/* The highest bands decay into denormal numbers, which are slow on many CPUs. */
static unsigned flush_denormals(void) {
#ifdef __SSE2__
    const unsigned before = _mm_getcsr();
    _mm_setcsr(before | _MM_FLUSH_ZERO_MASK | _MM_DENORMALS_ZERO_MASK);
    return before;
#else
    return 0;
#endif
}

static void restore_denormals(unsigned before) {
#ifdef __SSE2__
    _mm_setcsr(before);
#else
    (void)before;
#endif
}

INLINE void respond(int order, int degree, const SpectrumRow *row, int x, Block *block) {
    const ptrdiff_t stride = row->stride;
    const Real *from = (const Real *)row->load + x;
    FOR_EACH_LINE(a, b, order, degree) {
        for (int c = 0; c < degrees_left(order, degree, a + b); c++, from += stride) {
            block->load[a][b][c] = reals_load(from);
            prefetch_next(from);
        }
    }
    apply_bands(order, degree, block, row->multiplier);
    subtract_symbols(order, degree, block, row->coefficients);
    Real *to = (Real *)row->result + x;
    FOR_EACH_LINE(a, b, order, degree) {
        Reals line = {0};
        for (int c = 0; c < degrees_left(order, degree, a + b); c++, to += stride) {
            line += block->load[a][b][c] * block->result[a][b][c];
            reals_store(to, block->result[a][b][c]);
        }
        block->form[0] += line;
    }
}

void REAL_KERNEL(spectrum_row)(const SpectrumRow *row, double form[FORMS]) {
    const WaveCoefficients *coefficients = row->coefficients;
    const ptrdiff_t entries = coefficients->entries;
    const int length = coefficients->waves[0].owned;
    const unsigned mode = flush_denormals();
    Block block;
    block.y = (const Real *)coefficients->entry[1] + row->y * entries;
    block.z = (const Real *)coefficients->entry[2] + row->z * entries;
    block.strained = row->strained;
    for (int x = 0; x < length; x += LANES) {
        const int live = length - x < LANES ? length - x : LANES;
        block.x = (const Reals *)coefficients->entry[0] + x / LANES * entries;
        for (int k = 0; k < FORMS; k++) {
            block.extra[k] = block.form[k] = reals_all(0);
            for (int lane = 0; lane < live && row->extra[k]; lane++)
                block.extra[k][lane] = (Real)row->extra[k][x + lane];
        }
        SPECIALISE(row->modes, respond, row, x, &block);
        for (int k = 0; k < FORMS; k++)
            for (int lane = 0; lane < live; lane++)
                form[k] += block.form[k][lane];
    }
    restore_denormals(mode);
}
