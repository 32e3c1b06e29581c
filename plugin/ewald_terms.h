// The real-space Ewald terms of the */coul/long pair styles, which fep3m switches off because it
// computes the whole Coulomb sum.
#pragma once

#include <vector>

#include "host.h"

namespace fep3m_lammps {

struct EwaldTerm {
    PairPart part;
    double *cutoff, *cutoff_squared; // inside the pair style
    double **scale;                  // its factors per type pair, or null
};

// Call after every initialisation of the pair style. The next one undoes it.
std::vector<EwaldTerm> switch_off_ewald_terms(LAMMPS *lmp);

// How many of the terms act between two atom types. Only a hybrid can have other than one.
int terms_between(LAMMPS *lmp, const std::vector<EwaldTerm> &terms, int type_i, int type_j);

// Refuses what has happened to the terms since then, if fep3m cannot follow it.
void check_ewald_terms(LAMMPS *lmp, const std::vector<EwaldTerm> &terms, double kspace_scale);

} // namespace fep3m_lammps
