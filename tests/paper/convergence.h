/* Iterative solves for the screens of the paper's example, to its residual of 1e-7. */
#ifndef PAPER_CONVERGENCE_H
#define PAPER_CONVERGENCE_H

#include <stdbool.h>

typedef enum { METHOD_PLAIN, METHOD_MULTIGRID, METHOD_AMG, METHOD_COUNT } Method;

enum { MOST_ITERATIONS = 2000 };

typedef struct {
    int iterations;
    double setup_seconds, solve_seconds;
    double history[MOST_ITERATIONS + 1]; /* the residual's 2-norm over the load's */
} Convergence;

/* On `count`^3 elements, periodic or else held at zero on all faces. Orders 1 and 2 have no wide
 * screens, and take compact ones. */
Convergence converge(Method method, int order, int count, bool periodic);

#endif
