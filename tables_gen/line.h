/* One axis of the direct solve: a line of unit elements, with the home element, from 0 to 1, in its
 * middle. So that it can check the core's tables, it uses none of the core's numerics. */
#ifndef TABLES_GEN_LINE_H
#define TABLES_GEN_LINE_H

#include "tables/file.h"

enum { LINE_ROOM = 128, ELEMENT_ROOM = TABLE_MOST_ORDER + 1, POLE_ROOM = 8 };

/* Nodes 0 and `inner` + 1 are the ends, where the potential is given. */
typedef struct {
    int order, inner;
    int home; /* the node at 0 */
    double place[LINE_ROOM], mass[LINE_ROOM], stiffness[LINE_ROOM][LINE_ROOM];
    /* K s = lambda M s with s zero at the ends, and s M s = 1; mode[node - 1][k] is solution k. */
    double lambda[LINE_ROOM], mode[LINE_ROOM][LINE_ROOM];
} Line;

/* A basis screen is a product of three of these. */
typedef struct {
    double charge_place;
    double load[LINE_ROOM];
    /* Point charges with the same leading multipoles as the load. */
    int poles;
    double pole_place[POLE_ROOM], pole_charge[POLE_ROOM];
} LineScreen;

void line_init(Line *line, int order);

/* The screen of a unit charge at a node of the home element: one of the `wide` + 1 nodes of a wide
 * screen, or, if `wide` is 0, one of the element's own. */
void line_screen(const Line *line, int wide, int node, LineScreen *screen);

#endif
