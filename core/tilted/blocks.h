/* The dense blocks of a table for tilted elements (docs/tilted-cells.md, "Tables").
 *
 * For a wave that gains the phase theta from one element to the next, the table is a matrix between
 * modes. With a mode multiplied by i for each of its odd degrees it is real, and it is the sum
 * over the terms (jx, jy, jz) of a block times f_jx(theta_x) f_jy(theta_y) f_jz(theta_z), where f
 * runs through 1, cos theta, sin theta, cos 2 theta, and so on to the reach. */
#ifndef FEP3M_TILTED_BLOCKS_H
#define FEP3M_TILTED_BLOCKS_H

#include "shared/mesh.h"
#include "shared/modes.h"

#include <math.h>

enum { MAX_AXIS_TERMS = 2 * MAX_REACH + 1 };

static inline int term_offset(int term) {
    return (term + 1) / 2;
}

static inline bool term_is_sine(int term) {
    return term > 0 && term % 2 == 0;
}

static inline double term_value(int term, double theta) {
    return term_is_sine(term) ? sin(term_offset(term) * theta) : cos(term_offset(term) * theta);
}

/* Along one axis. On a short ring the far offsets come round to near ones, which leaves no more
 * terms than elements. */
typedef struct {
    int count, period;
} Terms;

static inline Terms terms_of(int reach, int period) {
    return (Terms){period < 2 * reach + 1 ? period : 2 * reach + 1, period};
}

/* On the ring, f_term is `sign` times the f that is returned. */
static inline int term_folded(Terms terms, int term, int *sign) {
    const int ahead = term_offset(term) % terms.period, behind = terms.period - ahead;
    const int offset = ahead < behind ? ahead : behind;
    const bool sine = term_is_sine(term);
    *sign = !sine ? 1 : ahead == 0 || ahead == behind ? 0 : ahead < behind ? 1 : -1;
    return offset == 0 || *sign == 0 ? 0 : 2 * offset - !sine;
}

/* The rows of all blocks for the modes of one degree along x. The whole table would take hundreds
 * of megabytes at high orders, so it is made and applied a panel at a time. Blocks are symmetric,
 * so a panel leaves out the columns of the panels before it. */
typedef struct {
    int degree;
    int first; /* the mode of the first row and of the first column */
    int rows, columns;
    ptrdiff_t width; /* the columns, padded to the widest vector */
    size_t stride;   /* the numbers for one (jz, jy) */
    size_t size;
    bool single;
    void *value; /* [jz][jy][row][jx][column] */
} Panel;

/* Sets the sizes, but gives no storage. */
static inline Panel panel_layout(const Modes *modes, const Terms terms[3], int degree) {
    Panel panel = {.degree = degree, .first = modes->first[degree][0]};
    panel.columns = modes->count - panel.first;
    panel.rows = degree < modes->order ? modes->first[degree + 1][0] - panel.first : panel.columns;
    panel.width = (panel.columns + 15) / 16 * 16;
    panel.stride = (size_t)panel.rows * terms[0].count * panel.width;
    panel.size = panel.stride * terms[1].count * terms[2].count;
    return panel;
}

/* Where a row of one block begins. */
static inline ptrdiff_t panel_index(const Panel *panel, const Terms terms[3], const int term[3],
                                    int row) {
    return (term[2] * terms[1].count + term[1]) * (ptrdiff_t)panel->stride +
           (row * terms[0].count + term[0]) * panel->width;
}

#endif
