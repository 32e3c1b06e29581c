/* The charge on each wall, by reciprocity (docs/walls.md, "Induced charges"). */
#ifndef FEP3M_INDUCED_H
#define FEP3M_INDUCED_H

#include "walls/heat_integral.h"

/* In both, `integral` must be set if more than one axis has a potential wall. */

/* Adds what a charge at `s`, measured from the box's origin, induces. */
void induced_by_charge(const fep3m_box *box, const HeatIntegral *integral, const double s[3],
                       double charge, double wall_charge[6]);

/* Adds the charges of the empty box, which may be infinite. `functions` may be null, and must be if
 * more than one axis has a potential wall. */
void induced_by_data(const fep3m_box *box, const HeatIntegral *integral,
                     const WallFunctions *functions, double wall_charge[6]);

#endif
