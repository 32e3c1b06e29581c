/* One pass over the pairs, which leaves four sums with each atom. */
#ifndef FEP3M_SHORT_RANGE_PASS_H
#define FEP3M_SHORT_RANGE_PASS_H

#include "short_range/list.h"

typedef enum {
    PASS_FORCE,    /* x, y, z; only in single precision */
    PASS_ENERGY,   /* those, and the energy of the atom's pairs */
    PASS_DIAGONAL, /* xx, yy, zz of their virial; only in double precision */
    PASS_SHEAR     /* xy, xz, yz; the same */
} PassKind;

/* Bytes for each slot in the staged positions and in a thread's sums, and for each kind in a
 * thread's table. */
enum { SLOT_BYTES = 4 * sizeof(double), KIND_BYTES = sizeof(double) * COEFFICIENTS * CLUSTER_SIZE };

/* Sums are in the units of terms.h, with a tick for the length of each gap. */
typedef struct {
    PassKind kind;
    const Terms *terms;
    const Halo *halo;
    const Columns *columns;
    const List *list;
    const Motion *motion;
    void *staged;
    char *const *sums;   /* for each thread; zero between passes */
    char *const *tables; /* for each thread */
} Pass;

typedef struct {
    /* Copies the positions of these slots to `staged`. */
    void (*stage)(const Pass *pass, Portion slots);
    void (*sum_clusters)(const Pass *pass, Portion clusters, int thread);
    /* Moves all threads' sums for these slots to the halo. Unless `virial` is null, adds to it the
     * moments of the forces about the first point. */
    void (*collect)(const Pass *pass, Portion slots, double virial[6]);
} PassKernels;
REAL_DECLARE(extern const PassKernels, pass_kernels);

/* For each of `count` pairs, from its index in the coefficients and its squared distance: the
 * energy, and -(d energy / dr) / r. All is in the user's units. */
typedef void TermKernel(const Terms *terms, int64_t count, const size_t *index, const double *r2,
                        double *energy, double *radial);
ISA_DECLARE(TermKernel, evaluate_terms);

#endif
