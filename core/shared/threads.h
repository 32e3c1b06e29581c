/* OpenMP. Work is cut into as many shares as there are threads, and each share has its own scratch
 * and sums. So results depend neither on timing, nor on how many threads the runtime grants. */
#ifndef FEP3M_THREADS_H
#define FEP3M_THREADS_H

#include <stdbool.h>
#include <stdint.h>

enum { MAX_THREADS = 256 };

#define PRAGMA(text) _Pragma(#text)
#ifdef _OPENMP
#define IN_PARALLEL(shares) PRAGMA(omp parallel for num_threads(shares) schedule(static, 1))
#else
#define IN_PARALLEL(shares)
#endif

// NOLINTBEGIN(bugprone-macro-parentheses): `share` is a name to declare
#define FOR_EACH_SHARE(share, shares)                                                              \
    IN_PARALLEL(shares) for (int share = 0; share < (shares); share++)
// NOLINTEND(bugprone-macro-parentheses)

typedef struct {
    int64_t first, end;
} Portion;

static inline Portion portion_of(int64_t count, int shares, int share) {
    return (Portion){count * share / shares, count * (share + 1) / shares};
}

static inline bool portion_has(Portion portion, int64_t index) {
    return index >= portion.first && index < portion.end;
}

static inline bool any_share(const bool *flags, int shares) {
    bool any = false;
    for (int share = 0; share < shares; share++)
        any |= flags[share];
    return any;
}

/* Adds each share's `width` partial sums to the totals, in order. */
static inline void add_shares(const double *partial, int shares, int width, double *total) {
    for (int share = 0; share < shares; share++)
        for (int k = 0; k < width; k++)
            total[k] += partial[share * width + k];
}

#endif
