/* OpenMP. Work is cut into one portion for each thread asked for, and each has its own scratch
 * and sums. So results depend neither on timing, nor on how many threads the runtime grants. */
#ifndef FEP3M_THREADS_H
#define FEP3M_THREADS_H

#include <stdbool.h>
#include <stdint.h>

enum { MAX_THREADS = 256 };

#define PRAGMA(text) _Pragma(#text)
#ifdef _OPENMP
#define IN_PARALLEL(threads) PRAGMA(omp parallel for num_threads(threads) schedule(static, 1))
#define IN_VECTORS PRAGMA(omp simd)
#else
#define IN_PARALLEL(threads)
#define IN_VECTORS
#endif

/* One thread passes by the runtime, whose every region costs an allocation and a system call. */
/* clang-format off */
// NOLINTBEGIN(bugprone-macro-parentheses): `thread` is a name to declare
#define FOR_EACH_THREAD(thread, threads, ...) \
    if ((threads) == 1) \
        for (int thread = 0; thread < 1; thread++) __VA_ARGS__ \
    else \
        IN_PARALLEL(threads) for (int thread = 0; thread < (threads); thread++) __VA_ARGS__
// NOLINTEND(bugprone-macro-parentheses)
/* clang-format on */

typedef struct {
    int64_t first, end;
} Portion;

static inline Portion portion_of(int64_t count, int threads, int thread) {
    return (Portion){count * thread / threads, count * (thread + 1) / threads};
}

static inline bool portion_has(Portion portion, int64_t index) {
    return index >= portion.first && index < portion.end;
}

static inline bool any_thread(const bool *flags, int threads) {
    bool any = false;
    for (int thread = 0; thread < threads; thread++)
        any |= flags[thread];
    return any;
}

/* Adds each thread's `width` partial sums to the totals, in order. */
static inline void add_partial_sums(const double *partial, int threads, int width, double *total) {
    for (int thread = 0; thread < threads; thread++)
        for (int k = 0; k < width; k++)
            total[k] += partial[thread * width + k];
}

#endif
