// What the plugin needs of LAMMPS beyond the headers that LAMMPS installs.
#pragma once

#ifdef FEP3M_DEBIAN_LAMMPS
#include "stand_ins.h"
#else
#include "atom_vec.h"
#include "compute_group_group.h"
#include "compute_pe.h"
#include "compute_pe_atom.h"
#include "compute_pressure.h"
#include "compute_stress_atom.h"
#include "lammpsplugin.h"
#include "molecule.h"
#include "neigh_request.h"
#include "pair_hybrid.h"
#include "respa.h"
#include "version.h"
#if __has_include("electrode_kspace.h")
#define FEP3M_HAS_ELECTRODE
#include "electrode_kspace.h"
#endif
#ifdef FEP3M_READS_ELECTRODE_ETA
#include "fix_electrode_conp.h"
#endif
#endif
