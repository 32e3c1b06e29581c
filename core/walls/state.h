/* What walls_set leaves for walls_apply. */
#ifndef FEP3M_WALLS_STATE_H
#define FEP3M_WALLS_STATE_H

#include "walls/flow.h"
#include "walls/plates.h"
#include "walls/walls.h"

struct Walls {
    MPI_Comm comm;
    Status *status;
    double accuracy;
    fep3m_box box;
    Plates plates;
    bool flows; /* whether `flow` has a part of the potential */
    Flow flow;
    Patterns *patterns; /* null unless a face of this box has a wall_function */
    Patterns *pattern_room;
};

#endif
