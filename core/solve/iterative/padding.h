/* The few nodes that stand for infinite space beyond an open end (docs/solvers.md, "Open ends").
 *
 * A potential u that obeys (K + lambda M) u = 0 beyond a vertex draws a flux f(lambda) u from it,
 * and this admittance f is all that the box sees of what lies there. The padding is a chain of
 * nodes whose admittance is fitted to that of an infinite row of elements. Lengths are in element
 * widths. */
#ifndef FEP3M_PADDING_H
#define FEP3M_PADDING_H

#include "shared/basis.h"
#include "shared/status.h"

#include <complex.h>

enum { MAX_PADDING = 48 /* links */, SHEARED_ELEMENTS = 2 };

/* Some plain elements may come first. Node 0 is the last vertex, and link j joins nodes j and j
 * + 1. No flux leaves the end. */
typedef struct {
    int elements, links;
    double length[MAX_PADDING], mass[MAX_PADDING + 1];
} Chain;

/* An element, as its two vertices see it when their potentials are equal [0] or opposite [1]. */
typedef struct {
    int poles;
    double pole[MAX_NODES], residue[2][MAX_NODES], mass[2];
} Condensed;

typedef struct {
    Condensed element;
    Chain chain;
} Padding;

/* The relative error of f is at most `tolerance` for wave numbers sqrt(lambda) from `low` to
 * `high`. Longer waves vary little over the box: their error may grow as the power `open_axes` of
 * their length, and with one open axis there are none. */
typedef struct {
    double tolerance, low, high;
    int open_axes;
} PaddingGoal;

/* Not collective. */
fep3m_code padding_fit(Padding *padding, const Basis *basis, const PaddingGoal *goal,
                       Status *status);

/* These take any lambda off the negative axis. */
double complex padding_admittance(const Padding *padding, double complex lambda);
double complex infinite_admittance(const Padding *padding, double complex lambda);
/* The admittance of a row of elements that ends on the admittance `beyond`. */
double complex row_admittance(const Padding *padding, int elements, double complex beyond,
                              double complex lambda);

#endif
