/* The potential of a basis screen, as in the paper's Remark: a finite element solve in a cube well
 * beyond the reach, whose faces hold the screen's multipole expansion. */
#ifndef TABLES_GEN_DIRICHLET_H
#define TABLES_GEN_DIRICHLET_H

#include "line.h"

/* `potential` and `work` each have room for the cube's inner nodes. The result, in Gaussian units,
 * is potential[x][y][z] over the `count` nodes from `first` on along each axis. */
void dirichlet_solve(const Line *line, const LineScreen *const screen[3], int first, int count,
                     double *potential, double *work);

#endif
