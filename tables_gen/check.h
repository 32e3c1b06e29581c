/* Compares a table with direct finite element solves of its basis screens. */
#ifndef TABLES_GEN_CHECK_H
#define TABLES_GEN_CHECK_H

#include "tables/file.h"

typedef struct {
    int screens;  /* solved for; the others follow from the symmetry of the cube */
    int elements; /* along an edge of the solves' domain */
    /* The largest over all nodes within the reach, for a unit charge and unit elements. It is
     * infinite for a table that cannot be evaluated. */
    double difference;
} Comparison;

/* Fails only for lack of memory. */
fep3m_code compare_table(const HeatKernel *heat, Comparison *comparison, Status *status);

#endif
