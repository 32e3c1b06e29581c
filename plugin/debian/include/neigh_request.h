#pragma once

#include "pointers.h"

namespace LAMMPS_NS {

class NeighRequest : protected Pointers {
public:
    ~NeighRequest() override;

    int index;
    void *requestor;
    int origin_and_kind[9];
    int occasional;
};

} // namespace LAMMPS_NS
