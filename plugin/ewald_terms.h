// The real-space Ewald terms of the pair style, which the whole sum replaces.
#pragma once

#include <vector>

#include "host.h"

namespace fep3m_lammps {

// A part of the pair style that is made to go with a kspace style.
struct EwaldTerm {
    PairPart part;
    double *cutoff; // inside the pair style
};

using EwaldTerms = std::vector<EwaldTerm>;

// Refuses a pair style beside which fep3m cannot sum. With `trusting`, an unknown one that needs no
// kspace style is taken to have no Coulomb term.
EwaldTerms find_ewald_terms(LAMMPS *lmp, bool trusting);

// Whether they are MSM's, whose other half only the whole sum can make up for.
bool are_msm_terms(const EwaldTerms &terms);

// For styles that are SWITCHABLE, once they are initialised. The next initialisation switches them
// on too.
void switch_ewald_terms(LAMMPS *lmp, const EwaldTerms &terms, bool on);

// The cutoff of the other terms of an initialised pair style that is no hybrid.
double range_without_ewald_terms(Pair *pair, const EwaldTerms &terms, int type_i, int type_j);

// How many of the terms act between two atom types. Only a hybrid can have other than one.
int terms_between(LAMMPS *lmp, const EwaldTerms &terms, int type_i, int type_j);

} // namespace fep3m_lammps
