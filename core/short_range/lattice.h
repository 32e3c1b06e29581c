/* The translations under which a domain repeats. */
#ifndef FEP3M_SHORT_RANGE_LATTICE_H
#define FEP3M_SHORT_RANGE_LATTICE_H

#include "shared/domain.h"

/* An axis that does not repeat has the origin 0 and a unit vector, whatever the box does there. */
typedef struct {
    double origin[3];
    double edge[3][3], inverse[3][3]; /* upper triangular */
    bool periodic[3];
} Lattice;

static inline Lattice lattice_of(const Domain *domain) {
    Lattice lattice = {0};
    double(*e)[3] = lattice.edge, (*v)[3] = lattice.inverse;
    for (int d = 0; d < 3; d++) {
        lattice.periodic[d] = domain->end[d][0] == END_PERIODIC;
        lattice.origin[d] = lattice.periodic[d] ? domain->origin[d] : 0;
        for (int a = 0; a <= d; a++)
            e[a][d] = lattice.periodic[d] ? domain->edge[a][d] : a == d;
        v[d][d] = 1 / e[d][d];
    }
    v[0][1] = -e[0][1] * v[0][0] * v[1][1];
    v[1][2] = -e[1][2] * v[1][1] * v[2][2];
    v[0][2] = -(e[0][1] * v[1][2] + e[0][2] * v[2][2]) * v[0][0];
    return lattice;
}

static inline void triangular_times(const double m[3][3], const double x[3], double to[3]) {
    to[0] = m[0][0] * x[0] + m[0][1] * x[1] + m[0][2] * x[2];
    to[1] = m[1][1] * x[1] + m[1][2] * x[2];
    to[2] = m[2][2] * x[2];
}

static inline void lattice_fractions(const Lattice *lattice, const double x[3], double to[3]) {
    const double *origin = lattice->origin;
    triangular_times(lattice->inverse,
                     (double[]){x[0] - origin[0], x[1] - origin[1], x[2] - origin[2]}, to);
}

static inline void lattice_translate(const Lattice *lattice, const double x[3],
                                     const int32_t cells[3], double to[3]) {
    double shift[3];
    triangular_times(lattice->edge, (double[]){cells[0], cells[1], cells[2]}, shift);
    for (int a = 0; a < 3; a++)
        to[a] = x[a] + shift[a];
}

/* The most that a fraction changes over a unit of distance. */
static inline double lattice_slope(const Lattice *lattice, int d) {
    const double *row = lattice->inverse[d];
    return sqrt(row[0] * row[0] + row[1] * row[1] + row[2] * row[2]);
}

/* The cells by which to translate `gap` to make it shortest. */
void lattice_nearest(const Lattice *lattice, const double gap[3], int32_t cells[3]);

#endif
