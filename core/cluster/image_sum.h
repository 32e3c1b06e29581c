/* What a cluster's ring lacks of the true Green's function (docs/boundaries.md, "Compact
 * clusters"): the images of the true box, if there is one, less those of the ring.
 *
 * All images lie beyond a gap, so over the mesh that difference is smooth, and Legendre polynomials
 * of the whole mesh hold it. It is a sum over times of products of one-dimensional heat kernels.
 * Lengths are in elements, which are cubes. */
#ifndef FEP3M_IMAGE_SUM_H
#define FEP3M_IMAGE_SUM_H

#include "shared/arena.h"
#include "shared/response.h"

#include <math.h>

/* The nearest singularity is beside the middle of the longest axis, one gap away. */
static inline int image_degrees(int count, int gap, double tolerance) {
    return 3 + (int)ceil(log(1 / tolerance) / asinh(2.0 * gap / count));
}

/* One time of the rule, for one lattice. */
typedef struct {
    double time, weight;
    int degrees[3];       /* that are not negligible */
    double *matrix[3][2]; /* [axis][strained][degree][degree] */
} ImageTerm;

/* A tensor of coefficients is [degree along y][along z][along x]. */
typedef struct {
    int count[3], gap, degrees[3];
    double tolerance;
    double period[3];    /* of the true box, or zero */
    ImageTerm *terms[2]; /* of the ring, and of the true box */
    int term_count[2], term_room[2];
    double constant[2];
    double *node[3],
        *projection[3]; /* Gauss points, and from values there to degrees: [degree][node] */
    double *scratch[2];
} ImageSum;

static inline size_t image_tensor_size(const int degrees[3]) {
    return (size_t)degrees[0] * degrees[1] * degrees[2];
}

/* These fail on this rank alone. The second is called before any use, and whenever the box changes.
 */
bool image_sum_init(ImageSum *sum, const int count[3], int gap, double tolerance, Arena *arena);
bool image_sum_set_period(ImageSum *sum, const double period[3], Arena *arena);

/* From the moments of the charges to the coefficients of a response. */
void image_sum_apply(const ImageSum *sum, Response response, const double *moments, double *result);

#endif
