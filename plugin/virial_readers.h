// A barostat needs the virial on every step, but usually only a part that costs less than the
// whole.
#pragma once

#include "host.h"

namespace fep3m_lammps {

enum class VirialPart { TRACE, DIAGONAL, WHOLE };

// The least that can be read on this step. It is the whole unless all possible readers are known.
VirialPart virial_part_needed(LAMMPS *lmp);

// Stops the run if the pressure tensor has been read since `step`, which had only the trace.
void check_only_trace_was_read(LAMMPS *lmp, bigint step);

} // namespace fep3m_lammps
