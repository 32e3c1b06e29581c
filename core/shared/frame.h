/* Where the mesh lies in the user's space. */
#ifndef FEP3M_FRAME_H
#define FEP3M_FRAME_H

#include "shared/domain.h"
#include "shared/shape.h"

/* The distance below which pairs are softened, in element widths. It bounds what single precision
 * loses when a bonded pair is taken out of the near sum again, yet leaves few other pairs to put
 * right (docs/method.md, "Near pairs"). */
#define SOFT_WIDTH 0.1

typedef struct {
    double origin[3];
    double unit; /* the core's length unit in the user's: the cube root of an element's volume */
    double per_unit;
    Shape shape;
    double period[3];       /* in elements; 0 for an axis that is not periodic */
    double image_period[3]; /* as in Domain, in the core's unit */
    double soft;            /* the near sum softens pairs closer than this, in the core's unit */
    double unique2;         /* a vector whose square is below this is its own nearest image */
} Frame;

/* The longest edge that a mesh has on a domain, in the user's unit. */
double frame_longest_edge(const Domain *domain, const int count[3]);

/* Along an open axis the elements get `open_edge`, which must be about the longest or more, and so
 * may reach past the domain. */
void frame_init(Frame *frame, const Domain *domain, const int count[3], double open_edge);

/* A vector in the core's length unit, as multiples of the element edges. */
static inline void frame_to_elements(const Frame *frame, const double vector[3], double along[3]) {
    const double(*inverse)[3] = frame->shape.inverse;
    along[0] = inverse[0][0] * vector[0] + inverse[0][1] * vector[1] + inverse[0][2] * vector[2];
    along[1] = inverse[1][1] * vector[1] + inverse[1][2] * vector[2];
    along[2] = inverse[2][2] * vector[2];
}

static inline void frame_from_elements(const Frame *frame, const double along[3],
                                       double vector[3]) {
    const double(*edge)[3] = frame->shape.edge;
    vector[0] = edge[0][0] * along[0] + edge[0][1] * along[1] + edge[0][2] * along[2];
    vector[1] = edge[1][1] * along[1] + edge[1][2] * along[2];
    vector[2] = edge[2][2] * along[2];
}

/* Replaces a vector by its shortest image, and returns the squared length of that. */
double frame_nearest_image(const Frame *frame, double gap[3]);

/* The vector to a pair's first charge from its second, in the core's unit. Returns its squared
 * length. */
static inline double frame_separation(const Frame *frame, const fep3m_charges *charges,
                                      const fep3m_pair *pair, double gap[3]) {
    const double *to = charges->position + 3 * (size_t)pair->first;
    const double *from = charges->position + 3 * (size_t)pair->second;
    for (int a = 0; a < 3; a++)
        gap[a] = (to[a] - from[a]) * frame->per_unit;
    const double r2 = gap[0] * gap[0] + gap[1] * gap[1] + gap[2] * gap[2];
    return r2 < frame->unique2 || charges->images_given ? r2 : frame_nearest_image(frame, gap);
}

#endif
