/* What walls_set leaves for walls_apply. */
#ifndef FEP3M_WALLS_STATE_H
#define FEP3M_WALLS_STATE_H

#include "walls/heat_integral.h"
#include "walls/plates.h"
#include "walls/walls.h"

struct Walls {
    MPI_Comm comm;
    Status *status;
    double accuracy;
    fep3m_box box;
    Plates plates;
    bool has_integral; /* whether `integral` has a part of the potential */
    HeatIntegral integral;
    WallFunctions *functions; /* null unless a face of this box has a wall_function */
    WallFunctions *function_storage;
};

#endif
